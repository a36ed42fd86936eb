package com.example;

/** Exported three times: plain, as version 2.0.0, and as version 1.0.0 of the group "eu". Each greets differently. */
public interface Greeter {
  String greet(String name);
}
