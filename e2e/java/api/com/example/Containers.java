package com.example;

import java.io.Serializable;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Arrays and generic collections, as fields: Java converts a field by other rules than a parameter. */
public class Containers implements Serializable {
  public boolean[] booleanArray;
  public short[] shortArray;
  public int[] intArray;
  public long[] longArray;
  public float[] floatArray;
  public double[] doubleArray;
  public int[][] intMatrix;
  public String[] stringArray;
  public User[] userArray;
  public List<Long> longList;
  public List<Double> doubleList;
  public List<Status> statusList;
  public List<User> userList;
  public List<Shape> shapeList;
  public List<List<Long>> nestedList;
  public Set<String> stringSet;
  public Set<Long> longSet;
  public Map<String, Long> longsByString;
  public Map<Long, User> usersByLong;
  public Map<Status, List<BigDecimal>> decimalsByStatus;
}
