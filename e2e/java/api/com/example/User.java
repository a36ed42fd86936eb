package com.example;

import java.util.List;

public class User extends Entity {
  public String name;
  public List<String> tags;
}
