package com.example;

import java.io.Serializable;
import java.util.List;

public class Page<T> implements Serializable {
  public long total;
  public List<T> items;
}
