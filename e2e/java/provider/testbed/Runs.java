package testbed;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.nio.file.StandardOpenOption;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Counts what has run, by key. */
public final class Runs {
  private static final Map<String, Integer> counts = new ConcurrentHashMap<>();

  public static String run(String key, int millis) {
    count(key);
    sleep(millis);
    return key;
  }

  static void count(String key) {
    Settings.ifSet("runsFile", file -> append(file, key + "\n"));
    counts.merge(key, 1, Integer::sum);
  }

  static Map<String, Integer> counts() {
    return new HashMap<>(counts);
  }

  static int of(String key) {
    return counts.getOrDefault(key, 0);
  }

  static void sleep(int millis) {
    try {
      Thread.sleep(millis);
    } catch (InterruptedException e) {
      throw new IllegalStateException("Interrupted", e);
    }
  }

  /** One unbuffered append for each line: it survives kill -9, and several providers can share the file. */
  private static void append(String file, String line) {
    byte[] bytes = line.getBytes(StandardCharsets.UTF_8);
    try {
      Files.write(Paths.get(file), bytes, StandardOpenOption.CREATE, StandardOpenOption.APPEND);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
