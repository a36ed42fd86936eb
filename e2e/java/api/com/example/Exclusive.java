package com.example;

/** Exported with executes=1: one call at a time. */
public interface Exclusive {
  /** As {@link Probe#run}. */
  String run(String key, int millis);
}
