package testbed;

import com.acme.Model.*;
import com.base.Money;
import com.google.common.collect.*;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.LocalDate;
import java.util.*;
import java.util.function.Supplier;
import org.apache.dubbo.common.Version;
import org.bson.types.ObjectId;

/** Builds the same graph for the same seed. Some of its parts are shared. */
final class RandomGraphs {
  /** Before Dubbo 3.3, Java loses a stand-in in a declared field, and cannot build an ObjectId's anywhere. */
  private static final boolean READS_STAND_INS = Version.getVersion().startsWith("3.3");

  private final Random random;
  private final Map<String, Object> lastOfKind = new HashMap<>();

  RandomGraphs(long seed) {
    random = new Random(seed * 0x9E3779B97F4A7C15L);
  }

  Graph graph(int depth) {
    Graph graph = new Graph();
    graph.version = random.nextLong();
    graph.budget = maybe(this::decimal);
    graph.id = READS_STAND_INS ? maybe(this::id) : null;
    graph.links = READS_STAND_INS ? maybe(() -> list(this::id)) : null;
    graph.flags = maybe(this::bits);
    graph.states = maybe(this::states);
    graph.history = maybe(() -> list(this::states));
    graph.names = maybe(this::names);
    graph.numbers = maybe(() -> either(new HashSet<>(list(this::number)), ImmutableSet.copyOf(list(this::number))));
    graph.pets = maybe(() -> map(this::text, this::animal));
    graph.stock = maybe(() -> map(this::status, () -> list(() -> KindSamples.sku(text()))));
    graph.sorted = maybe(() -> list(() -> new TreeSet<>(list(this::text))));
    graph.owner = maybe(this::owner);
    graph.price = maybe(this::money);
    graph.ticket = READS_STAND_INS ? maybe(() -> new Ticket(number())) : null;
    graph.extras = maybe(() -> map(this::text, () -> anything(2)));
    graph.children = depth == 0 ? null : list(() -> shared("graph" + depth, () -> graph(depth - 1)));
    return graph;
  }

  private Object anything(int depth) {
    return switch (random.nextInt(depth == 0 ? 16 : 19)) {
      case 0 -> random.nextInt(100);
      case 1 -> number();
      case 2 -> (double) random.nextInt(100);
      case 3 -> random.nextDouble();
      case 4 -> decimal();
      case 5 -> BigInteger.valueOf(number());
      case 6 -> LocalDate.ofEpochDay(random.nextInt(30_000));
      case 7 -> new UUID(random.nextLong(), random.nextLong());
      case 8 -> new Date(random.nextInt());
      case 9 -> status();
      case 10 -> states();
      case 11 -> READS_STAND_INS ? id() : new Ticket(number());
      case 12 -> bits();
      case 13 -> animal();
      case 14 -> names();
      case 15 -> money();
      case 16 -> list(() -> anything(depth - 1));
      case 17 -> either(new HashSet<>(list(this::number)), ImmutableSet.copyOf(list(this::text)));
      default -> map(() -> either(number(), text()), () -> anything(depth - 1));
    };
  }

  private Pair<Long, User> owner() {
    Pair<Long, User> pair = new Pair<>();
    pair.first = number();
    pair.second = shared("user", KindSamples::user);
    return pair;
  }

  private Animal animal() {
    return shared("animal", () -> {
      Animal animal = either(new Animal(), new Dog());
      animal.name = text();
      if (animal instanceof Dog dog) dog.breed = text();
      return animal;
    });
  }

  private ObjectId id() {
    return shared("id", () -> new ObjectId(String.format("%016x%08x", random.nextLong(), random.nextInt())));
  }

  private EnumSet<Status> states() {
    return shared("states", () -> {
      EnumSet<Status> states = EnumSet.noneOf(Status.class);
      states.addAll(list(this::status));
      return states;
    });
  }

  private Money money() {
    return shared("money", () -> KindSamples.money(random));
  }

  private BitSet bits() {
    return shared("bits", () -> BitSet.valueOf(new long[] {number(), number()}));
  }

  private List<String> names() {
    return shared("names", () -> list(this::text));
  }

  private BigDecimal decimal() {
    return shared("decimal", () -> BigDecimal.valueOf(number(), random.nextInt(4)));
  }

  private Status status() {
    return Status.values()[random.nextInt(3)];
  }

  private long number() {
    return random.nextLong() >> random.nextInt(64);
  }

  private String text() {
    return List.of("", "a", "b", "12", "茶 😀", "$class", "$", "__proto__").get(random.nextInt(8));
  }

  private <T> List<T> list(Supplier<T> item) {
    List<T> list = new ArrayList<>();
    for (int left = random.nextInt(4); left > 0; left--) list.add(item.get());
    return either(list, either(new LinkedList<>(list), ImmutableList.copyOf(list)));
  }

  private <K, V> Map<K, V> map(Supplier<K> key, Supplier<V> value) {
    Map<K, V> map = new LinkedHashMap<>();
    for (int left = random.nextInt(4); left > 0; left--) map.put(key.get(), value.get());
    return either(map, either(new HashMap<>(map), ImmutableMap.copyOf(map)));
  }

  @SuppressWarnings("unchecked")
  private <T> T shared(String kind, Supplier<T> fresh) {
    if (!lastOfKind.containsKey(kind) || random.nextInt(3) > 0) lastOfKind.put(kind, fresh.get());
    return (T) lastOfKind.get(kind);
  }

  private <T> T maybe(Supplier<T> value) {
    return random.nextInt(4) == 0 ? null : value.get();
  }

  private <T> T either(T one, T other) {
    return random.nextBoolean() ? one : other;
  }
}
