package testbed;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;

final class Fields {
  /** The instance fields of a class and its superclasses, by name. */
  static List<Field> of(Class<?> type) {
    List<Field> fields = new ArrayList<>();
    for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
      Collections.addAll(fields, owner.getDeclaredFields());
    }
    fields.removeIf(field -> Modifier.isStatic(field.getModifiers()));
    fields.sort(Comparator.comparing(Field::getName));
    return fields;
  }

  static Object read(Field field, Object owner) {
    try {
      field.setAccessible(true);
      return field.get(owner);
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(e);
    }
  }

  static Object read(String name, Object owner) {
    return read(of(owner.getClass()).stream().filter(field -> field.getName().equals(name)).findAny().get(), owner);
  }
}
