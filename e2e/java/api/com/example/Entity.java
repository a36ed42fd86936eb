package com.example;

import java.io.Serializable;

public abstract class Entity implements Serializable {
  public long id;
}
