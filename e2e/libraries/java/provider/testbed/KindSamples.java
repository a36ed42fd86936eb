package testbed;

import com.acme.Model.*;
import com.baomidou.mybatisplus.core.metadata.IPage;
import com.baomidou.mybatisplus.extension.plugins.pagination.Page;
import com.base.*;
import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.*;
import java.io.File;
import java.net.URI;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.AtomicLong;
import org.bson.Document;
import org.bson.types.Decimal128;
import org.bson.types.ObjectId;
import org.springframework.data.domain.Pageable;
import org.springframework.util.MultiValueMap;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import java.math.BigDecimal;
import java.time.LocalDate;
import kotlin.collections.CollectionsKt;
import kotlin.collections.MapsKt;
import org.springframework.data.domain.PageImpl;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Sort;
import org.springframework.util.LinkedMultiValueMap;

/** The sample of each of the `Kinds`. No consumer has the classes that are declared here. */
final class KindSamples {
  static Object of(String kind) {
    return switch (kind) {
      case "enumSet" -> EnumSet.of(Status.NEW, Status.PAID);
      case "emptyEnumSet" -> EnumSet.noneOf(Status.class);
      case "enumSetAsSet" -> EnumSet.of(Status.PAID);
      case "enumMap" -> new EnumMap<>(Map.of(Status.PAID, "a"));
      case "bitSet" -> BitSet.valueOf(new long[] {5});
      case "objectId" -> new ObjectId("65e0723f1c9d440000a1b2c3");
      case "decimal128" -> Decimal128.parse("19.90");
      case "document" -> new Document("a", "b").append("n", 1L);
      case "ticket" -> new Ticket(7);
      case "jodaDateTime" -> new org.joda.time.DateTime(1709208000000L);
      case "jodaDate" -> new org.joda.time.LocalDate(2024, 2, 29);
      case "jodaDuration" -> org.joda.time.Duration.millis(1500);
      case "guavaList" -> ImmutableList.of("a", "b");
      case "guavaEmptyList" -> ImmutableList.of();
      case "guavaSet" -> ImmutableSet.of(1L, 2L);
      case "guavaSortedSet" -> ImmutableSortedSet.of("b", "a");
      case "guavaEnumSet" -> Sets.immutableEnumSet(Status.NEW, Status.PAID);
      case "guavaMap" -> ImmutableMap.of("a", 1L, "b", 2L);
      case "guavaBiMap" -> ImmutableBiMap.of(1L, "a", 2L, "b");
      case "guavaSortedMap" -> ImmutableSortedMap.of("b", "1", "a", "2");
      case "guavaEnumMap" -> Maps.immutableEnumMap(Map.of(Status.NEW, "a", Status.PAID, "b"));
      case "guavaKeys" -> ImmutableMap.of("a", 1L, "b", 2L).keySet();
      case "guavaValues" -> ImmutableMap.of("a", 1L, "b", 2L).values().asList();
      case "guavaAsList" -> ImmutableSet.of("a", "b").asList();
      case "guavaDeclaredList" -> ImmutableList.of("a", "b");
      case "guavaDeclaredMap" -> ImmutableMap.of("a", 1L, "b", 2L);
      case "guavaRange" -> Range.closed(1, 5);
      case "guavaOptional" -> com.google.common.base.Optional.of("a");
      case "guavaMultiset" -> HashMultiset.create(List.of("a", "a"));
      case "mybatisPage" -> new Page<User>(2, 10, 31).setRecords(list(user()));
      case "mybatisIPage" -> new Page<User>(2, 10, 31).setRecords(list(user()));
      case "springPage" -> new PageImpl<>(list(user()), PageRequest.of(1, 5, Sort.by("name")), 31);
      case "springPageable" -> PageRequest.of(1, 5);
      case "springMultiMap" -> new LinkedMultiValueMap<>(Map.of("a", list("b")));
      case "jacksonNode" -> JsonNodeFactory.instance.objectNode().put("a", 1);
      case "kotlinPair" -> new kotlin.Pair<>("a", 1L);
      case "kotlinEmptyList" -> CollectionsKt.emptyList();
      case "kotlinBuiltList" -> builtList();
      case "kotlinBuiltMap" -> builtMap();
      case "kotlinRegex" -> new kotlin.text.Regex("a+");
      case "commonsPair" -> org.apache.commons.lang3.tuple.Pair.of("a", 1L);
      case "currency" -> Currency.getInstance("EUR");
      case "uri" -> URI.create("urn:example:a");
      case "file" -> new File("a.txt");
      case "atomic" -> new AtomicLong(5);
      case "entry" -> new AbstractMap.SimpleEntry<>("a", 1L);
      case "timeZone" -> new SimpleTimeZone(3600000, "X");
      case "sortedSets" -> list(new TreeSet<>(List.of("b", "a")));
      case "treeMaps" -> list(new TreeMap<>(Map.of("a", "b")));
      case "linkedLists" -> new HashMap<>(Map.of("a", new LinkedList<>(List.of("b"))));
      case "blockingQueue" -> new LinkedBlockingQueue<>(List.of("a"));
      case "navigableMap" -> new TreeMap<>(Map.of("a", "b"));
      case "tagLists" -> list(tags());
      case "code" -> Failure.GONE;
      case "money" -> money(new Random(1));
      case "invoice" -> invoice();
      case "sku" -> sku("A-1");
      case "deep" -> deep();
      case "request" -> request();
      case "attributes" -> attributes();
      case "anonymousAnimal" -> anonymousAnimal();
      case "privateDog" -> new Puppy();
      case "privateUser" -> new Vip();
      case "erasedPair" -> erasedPair();
      case "erasedRows" -> erasedRows();
      default -> throw new IllegalArgumentException(kind);
    };
  }

  private static final class Puppy extends Dog {
    int weeks = 8;

    Puppy() {
      name = "Rex";
      breed = "collie";
    }
  }

  private static final class Vip extends User {
    BigDecimal credit = new BigDecimal("9.90");
    List<Status> states = list(Status.PAID);
    double rating = 1;
  }

  @SafeVarargs
  static <T> List<T> list(T... items) {
    return new ArrayList<>(Arrays.asList(items));
  }

  static User user() {
    User user = new User();
    user.id = 9007199254740993L;
    user.name = "Ann";
    return user;
  }

  static Sku sku(String id) {
    Sku sku = new Sku();
    sku.id = id;
    sku.tags = list("tea");
    return sku;
  }

  static Money money(Random random) {
    Money money = new Money();
    money.cents = random.nextInt(1000);
    money.rate = BigDecimal.valueOf(random.nextInt(1000), 2);
    money.quoted = new Date(random.nextInt());
    money.unit = Money.Unit.values()[random.nextInt(2)];
    money.notes = new HashSet<>(Set.of("spot"));
    money.history = new HashMap<>(Map.of(1L, 2.0, 2L, 7, 3L, Money.Unit.EUR));
    return money;
  }

  private static Tags tags() {
    Tags tags = new Tags();
    tags.add("a");
    return tags;
  }

  private static Invoice invoice() {
    Invoice invoice = new Invoice();
    invoice.number = "I-1";
    invoice.version = 3;
    invoice.budget = new BigDecimal("1.50");
    return invoice;
  }

  private static Deep deep() {
    Deep deep = new Deep();
    deep.one = 1;
    deep.two = 2;
    deep.three = 3;
    return deep;
  }

  private static Request<User> request() {
    Request<User> request = new Request<>();
    request.data = user();
    return request;
  }

  private static Map<String, Object> attributes() {
    Map<String, Object> attributes = new HashMap<>();
    attributes.put("double", 1.0);
    attributes.put("long", 2L);
    attributes.put("decimal", new BigDecimal("1.50"));
    attributes.put("integer", java.math.BigInteger.TEN);
    attributes.put("day", LocalDate.of(2024, 2, 29));
    attributes.put("date", new Date(1));
    attributes.put("timestamp", new java.sql.Timestamp(1));
    attributes.put("set", new HashSet<>(Set.of("a")));
    attributes.put("states", EnumSet.of(Status.NEW));
    attributes.put("byId", new HashMap<>(Map.of(1L, "a")));
    attributes.put("odd", new HashMap<>(Map.of("$class", "a")));
    attributes.put("user", user());
    attributes.put("status", Status.PAID);
    return attributes;
  }

  private static Animal anonymousAnimal() {
    return new Animal() {{ name = "Tom"; }};
  }

  private static List<String> builtList() {
    List<String> list = CollectionsKt.createListBuilder();
    list.add("a");
    return CollectionsKt.build(list);
  }

  private static Map<String, String> builtMap() {
    Map<String, String> map = MapsKt.createMapBuilder();
    map.put("a", "b");
    return MapsKt.build(map);
  }

  private static Pair<Object, Object> erasedPair() {
    Pair<Object, Object> pair = new Pair<>();
    pair.first = 1;
    pair.second = 2L;
    return pair;
  }

  /** As MyBatis fills `select name, count(*), sum(price)`. */
  private static List<Map<String, Object>> erasedRows() {
    return list(new HashMap<>(Map.of("name", "tea", "count", 3L, "sum", new BigDecimal("1.50"))));
  }
}
