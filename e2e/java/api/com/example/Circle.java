package com.example;

public class Circle extends Shape {
  public double radius;
}
