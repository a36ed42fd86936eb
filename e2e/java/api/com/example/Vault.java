package com.example;

/** For tests to leave unexposed. Either method counts a run of "vault". */
public interface Vault {
  String open();

  /** Has the signature of {@link Greeter#greet}, so that a call redirected from there would run. */
  String greet(String name);
}
