package com.acme;

import com.base.Audited;
import com.base.Data;
import com.base.Money;
import java.io.Serializable;
import java.math.BigDecimal;
import java.util.*;
import javax.validation.constraints.Min;
import org.bson.types.ObjectId;

/** The application's own classes. */
public final class Model {
  public enum Status { NEW, PAID, SHIPPED }

  public interface Code extends Serializable {}

  public enum Failure implements Code { DENIED, GONE }

  public static class User extends Data {
    public long id;
    public String name;
  }

  public static class Animal extends Data {
    public String name;
  }

  public static class Dog extends Animal {
    public String breed;
  }

  public static class Base extends Data {
    private long id;
    private String tags;
  }

  public static class Sku extends Base {
    public String id;
    public List<String> tags;
  }

  public static class Pair<A, B> extends Data {
    public A first;
    public B second;
  }

  public static class Request<T> extends Data {
    public String trace;
    public T data;
  }

  public static class Invoice extends Audited {
    public String number;
  }

  public static class Tags extends ArrayList<String> {}

  public static class Level1 extends Data {
    public int one;
  }

  public static class Level2 extends Level1 {
    public int two;
  }

  public static class Deep extends Level2 implements Cloneable, Marker {
    public int three;
  }

  public interface Marker {}

  /** It travels as its stand-in. */
  public static final class Ticket extends Data {
    private final long serial;

    public Ticket(long serial) {
      this.serial = serial;
    }

    private Object writeReplace() {
      return new Receipt(Long.toString(serial));
    }
  }

  static final class Receipt implements Serializable {
    private final String text;

    Receipt(String text) {
      this.text = text;
    }

    private Object readResolve() {
      return new Ticket(Long.parseLong(text));
    }
  }

  public static class Paging extends Data {
    public int pageSize = 20;
    public long offset;

    public Paging() {
      this(5);
    }

    Paging(long offset) {
      setOffset(offset);
    }

    void setOffset(long offset) {
      this.offset = offset;
    }
  }

  public static class Query extends Paging {
    public String keyword = "*";
    public boolean counted = true;
    public Boolean cached = Boolean.TRUE;
    public Long limit = 9007199254740993L;
    public double boost = 1.5;
    public float ratio = 0.1f;
    public char mark = 'x';
    public Status status = Status.PAID;
    public BigDecimal floor = BigDecimal.ZERO;
    public BigDecimal ceiling = new BigDecimal("9.90");
    public List<String> sorts = new ArrayList<>();
    public Set<Long> ids = Collections.emptySet();
    public Map<String, String> filters = new HashMap<>(4);
    public int[] shards = new int[0];
    public EnumSet<Status> excluded = EnumSet.noneOf(Status.class);
    public String unset;
  }

  /** None of these is a constant. */
  public static class Stamped extends Data {
    public Date created = new Date();
    public String nonce = UUID.randomUUID().toString();
    public int mode = System.getenv("MODE") == null ? 1 : 2;
    public List<String> roles = new ArrayList<>();
    public int after = 3;

    public Stamped() {
      roles.add("guest");
    }
  }

  public static class Signup extends Data {
    @Min(value = 18, message = "must be an adult")
    public int age;
  }

  public static class BizException extends RuntimeException {
    private final String message;

    public BizException(String message) {
      this.message = message;
    }

    @Override
    public String getMessage() {
      return message;
    }
  }

  /** What the random graphs are made of. */
  public static class Graph extends Audited {
    public ObjectId id;
    public List<ObjectId> links;
    public BitSet flags;
    public EnumSet<Status> states;
    public List<EnumSet<Status>> history;
    public List<String> names;
    public Set<Long> numbers;
    public Map<String, Animal> pets;
    public Map<Status, List<Sku>> stock;
    public List<TreeSet<String>> sorted;
    public Pair<Long, User> owner;
    public Money price;
    public Ticket ticket;
    public Map<String, Object> extras;
    public List<Graph> children;
  }
}
