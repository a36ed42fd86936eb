package com.example;

import java.io.Serializable;

public abstract class Shape implements Serializable {
  public String label;
}
