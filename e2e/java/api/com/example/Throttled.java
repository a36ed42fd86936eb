package com.example;

/** Exported with tps=2 over an hour, which Dubbo enforces from 2.7. */
public interface Throttled {
  /** As {@link Probe#run}. */
  String run(String key, int millis);
}
