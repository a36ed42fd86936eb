package shop;

import java.io.Serializable;
import java.util.Collection;

public interface Repository<T extends Serializable, K> {
  T save(T entity);

  String find(K key);

  String saveAll(T[] entities, Collection<? extends K> keys);

  String replace(T entity);
}
