package com.example;

public interface Listener {
  String onTick(String text);
}
