package com.example;

/** Exported with the token "open-sesame". */
public interface Guarded {
  /** As {@link Probe#run}. */
  String run(String key, int millis);
}
