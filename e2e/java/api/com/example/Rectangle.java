package com.example;

public class Rectangle extends Shape {
  public int width;
  public int height;
}
