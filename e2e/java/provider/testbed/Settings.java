package testbed;

import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** The system properties that start with "testbed."; ../support/java.ts sets and documents them. */
final class Settings {
  private static final String PREFIX = "testbed.";

  static String get(String name) {
    return System.getProperty(PREFIX + name);
  }

  static void ifSet(String name, Consumer<String> use) {
    if (get(name) != null) use.accept(get(name));
  }

  static void ifSetInt(String name, Consumer<Integer> use) {
    ifSet(name, value -> use.accept(Integer.valueOf(value)));
  }

  /** The settings "group.key", by key. */
  static Map<String, String> group(String group) {
    String prefix = PREFIX + group + ".";
    return System.getProperties().stringPropertyNames().stream()
        .filter(name -> name.startsWith(prefix))
        .collect(Collectors.toMap(name -> name.substring(prefix.length()), System::getProperty));
  }
}
