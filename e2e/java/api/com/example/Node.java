package com.example;

import java.io.Serializable;

/** A link in a list that may close into a cycle. */
public class Node implements Serializable {
  public String name;
  public Node next;
}
