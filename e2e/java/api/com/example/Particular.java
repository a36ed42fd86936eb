package com.example;

import java.io.Serializable;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.concurrent.ConcurrentMap;

/** Collections that need a certain class, or elements of a type that Hessian does not have. */
public class Particular implements Serializable {
  public Deque<String> deque;
  public SortedSet<String> sortedSet;
  public SortedMap<String, String> sortedMap;
  public ConcurrentMap<String, String> concurrentMap;
  public List<Short> shortList;
  public Map<Byte, Float> floatsByByte;
}
