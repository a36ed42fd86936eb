package com.example;

import java.io.Serializable;
import java.util.Date;
import java.util.List;

/** The benchmark's record: a long, five strings, two ints, two dates and a list of twelve ints. */
public class Row implements Serializable {
  public long id;
  public String code;
  public String name;
  public String email;
  public String address;
  public String status;
  public int age;
  public int score;
  public Date created;
  public Date updated;
  public List<Integer> months;
}
