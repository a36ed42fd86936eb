package com.example;

import java.io.Serializable;

/** Java's version of a class, for tests that define it differently at their end. */
public class Profile implements Serializable {
  private static final long serialVersionUID = 7L;

  public String name;
  public int age;
  public Status status;
  /** Left out by the sender, this keeps its initialiser up to Dubbo 3.2 and is null from 3.3. */
  public String country = "unset";
}
