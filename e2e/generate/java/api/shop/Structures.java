package shop;

import java.io.Serializable;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeSet;
import java.util.concurrent.TimeUnit;

public interface Structures {
  Tree<Long> tree(Tree<Long> tree);

  String judgeTree(Tree<Long> tree);

  Page<Product> products(Page<Product> page);

  Page<Float> floats(Page<Float> page);

  Index<Long, Void> byId(Index<Long, Void> index);

  Index<String, Byte> byName(Index<String, Byte> index);

  String judgeIndex(Index<String, Byte> index);

  String collections(Deque<Integer> deque, TreeSet<Long> set, SortedMap<String, TimeUnit> map, Ids ids);

  Ids ids(Ids ids);

  Json json(Json json);

  @SuppressWarnings("rawtypes")
  String raw(List list, Ranked ranked);

  Payment pay(Payment payment);

  String judgePayment(Payment payment);

  String report(Code code);

  class Tree<T> implements Serializable {
    public T value;
    public List<Branch<T>> branches;
  }

  class Branch<T> implements Serializable {
    public Tree<T> from;
    public Tree<T> to;
  }

  class Page<T> implements Serializable {
    public List<T> items;
  }

  class CursorPage<E> extends Page<E> {
    public E last;
  }

  class ProductPage extends Page<Product> {
    public BigDecimal total;
  }

  class Index<K, V> implements Serializable {
    public Map<K, V> entries;
    public K[] order;
  }

  class Ids extends ArrayList<Long> {}

  class Json extends HashMap<String, Json> {}

  class Ranked<T extends Ranked<T>> implements Serializable {
    public T better;
  }

  sealed interface Payment extends Serializable {}

  record Card(String number, long cents) implements Payment {}

  record Split(List<Payment> parts) implements Payment {}

  interface Code {
    int code();
  }

  enum Failure implements Code {
    DENIED;

    public int code() {
      return 403;
    }
  }
}
