package testbed;

import java.io.IOException;

/** Keeps the JVM alive for as long as its standard input is open, so that it never outlives the tests. */
final class Lifeline {
  static void hold() {
    new Thread(Lifeline::haltAtEndOfInput, "lifeline").start();
  }

  private static void haltAtEndOfInput() {
    try {
      while (System.in.read() != -1) {}
    } catch (IOException e) {
      // A broken pipe means the same as a closed one.
    }
    Runtime.getRuntime().halt(0);
  }
}
