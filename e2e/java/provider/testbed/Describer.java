package testbed;

import java.lang.reflect.Array;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Calendar;
import java.util.Collection;
import java.util.Date;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Writes a value's class and content as text that is the same on every run.
 *
 * <pre>
 * long(1)  Long(1)  "text"  Status(PAID)  byte[](00ff)  java.sql.Date(1970-01-01T00:00:00Z)  null
 * ArrayList[Long(1)]  int[][int(1)]  HashMap{"a"=Long(1)}  Node{name="a", next=^1}
 * </pre>
 *
 * Fields are sorted by name, and so are the entries of a HashSet or HashMap. {@code ^n} closes a cycle, n levels up.
 */
final class Describer {
  private final List<Object> ancestors = new ArrayList<>();

  static String describe(Class<?> declared, Object value) {
    return new Describer().value(declared, value);
  }

  private String value(Class<?> declared, Object value) {
    if (value == null) return "null";
    if (value instanceof String) return '"' + escape((String) value) + '"';
    String name = declared.isPrimitive() ? declared.getName() : className(value);
    String scalar = scalar(value);
    if (scalar != null) return name + "(" + escape(scalar) + ")";

    for (int up = 1; up <= ancestors.size(); up++) {
      if (ancestors.get(ancestors.size() - up) == value) return "^" + up;
    }
    ancestors.add(value);
    String content = content(value);
    ancestors.remove(ancestors.size() - 1);
    return name + content;
  }

  private String content(Object value) {
    Class<?> type = value.getClass();
    if (type.isArray()) {
      IntStream indexes = IntStream.range(0, Array.getLength(value));
      return join("[", indexes.mapToObj(i -> value(type.getComponentType(), Array.get(value, i))), "]");
    }
    if (value instanceof Collection) {
      Stream<String> items = ((Collection<?>) value).stream().map(item -> value(Object.class, item));
      return join("[", type == HashSet.class ? items.sorted() : items, "]");
    }
    if (value instanceof Map) {
      Stream<String> entries = ((Map<?, ?>) value).entrySet().stream()
          .map(entry -> value(Object.class, entry.getKey()) + "=" + value(Object.class, entry.getValue()));
      return join("{", type == HashMap.class ? entries.sorted() : entries, "}");
    }
    Stream<String> fields = Fields.of(type).stream()
        .map(field -> field.getName() + "=" + value(field.getType(), Fields.read(field, value)));
    return join("{", fields, "}");
  }

  /** The text of a value that has no parts, else null. */
  private static String scalar(Object value) {
    if (value instanceof byte[]) return hex((byte[]) value);
    if (value instanceof char[]) return new String((char[]) value);
    if (value instanceof Date) return Instant.ofEpochMilli(((Date) value).getTime()).toString();
    if (value instanceof Calendar) return ((Calendar) value).toInstant().toString();
    if (value instanceof Collection || value instanceof Map) return null;
    return value instanceof Enum || value.getClass().getName().startsWith("java.") ? value.toString() : null;
  }

  private static String className(Object value) {
    Class<?> type = value.getClass();
    return type.getName().startsWith("java.sql.") ? type.getName() : type.getSimpleName();
  }

  /** Keeps the answer in ASCII, so that a fault in the caller's decoder cannot undo the same fault in its encoder. */
  private static String escape(String text) {
    StringBuilder escaped = new StringBuilder();
    for (char unit : text.toCharArray()) {
      if (unit >= ' ' && unit <= '~') escaped.append(unit);
      else escaped.append("\\u").append(hex((byte) (unit >> 8), (byte) unit));
    }
    return escaped.toString();
  }

  private static String hex(byte... bytes) {
    StringBuilder hex = new StringBuilder();
    for (byte b : bytes) hex.append(Character.forDigit(b >> 4 & 15, 16)).append(Character.forDigit(b & 15, 16));
    return hex.toString();
  }

  private static String join(String open, Stream<String> parts, String close) {
    return parts.collect(Collectors.joining(", ", open, close));
  }
}
