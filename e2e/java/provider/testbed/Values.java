package testbed;

import com.example.Circle;
import com.example.Containers;
import com.example.Dates;
import com.example.JdkValues;
import com.example.Node;
import com.example.Order;
import com.example.Page;
import com.example.Primitives;
import com.example.Profile;
import com.example.Rectangle;
import com.example.Result;
import com.example.Status;
import com.example.Times;
import com.example.User;
import java.lang.reflect.Field;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.sql.Time;
import java.sql.Timestamp;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.MonthDay;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Calendar;
import java.util.Collections;
import java.util.Date;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;

/** The values that {@link Samples} hands out. */
final class Values {
  /** 2024-02-29T12:34:56.789Z */
  static final long MILLIS = 1709210096789L;

  /** Keyed by the judge's method names. */
  static Map<String, Object> byName() {
    Map<String, Object> values = new HashMap<>();
    values.put("primitives", primitives());
    values.put("jdkValues", jdkValues());
    values.put("dates", dates());
    values.put("times", times());
    values.put("containers", containers());
    for (Object group : new ArrayList<>(values.values())) {
      for (Field field : Fields.of(group.getClass())) values.put(field.getName(), Fields.read(field, group));
    }
    values.put("status", Status.PAID);
    values.put("user", user());
    values.put("order", order());
    values.put("node", cycle());
    values.put("shape", circle());
    values.put("wrapper", wrapper());
    values.put("profile", profile());
    Oddities.addTo(values);
    return values;
  }

  static Primitives primitives() {
    Primitives all = new Primitives();
    all.boxedBoolean = all.primitiveBoolean = true;
    all.boxedByte = all.primitiveByte = Byte.MIN_VALUE;
    all.boxedShort = all.primitiveShort = Short.MIN_VALUE;
    all.boxedInt = all.primitiveInt = Integer.MIN_VALUE;
    all.boxedLong = all.primitiveLong = 9007199254740993L;
    all.boxedFloat = all.primitiveFloat = 99.8f;
    all.boxedDouble = all.primitiveDouble = 19.99;
    all.boxedChar = all.primitiveChar = '中';
    return all;
  }

  static JdkValues jdkValues() {
    JdkValues all = new JdkValues();
    all.string = "héllo 世界 😀";
    all.bytes = new byte[] {0, 1, 127, -128, -1};
    all.chars = "abc".toCharArray();
    all.bigDecimal = new BigDecimal("12345678901234567890.50");
    all.bigInteger = new BigInteger("-123456789012345678901234567890");
    all.uuid = UUID.fromString("123e4567-e89b-12d3-a456-426614174000");
    all.locale = Locale.SIMPLIFIED_CHINESE;
    return all;
  }

  static Dates dates() {
    Dates all = new Dates();
    all.date = new Date(MILLIS);
    all.sqlDate = new java.sql.Date(MILLIS);
    all.sqlTime = new Time(MILLIS);
    all.sqlTimestamp = new Timestamp(MILLIS);
    all.calendar = new Calendar.Builder().setInstant(MILLIS).build();
    return all;
  }

  static Times times() {
    Times all = new Times();
    all.instant = Instant.parse("2024-02-29T12:34:56.123456789Z");
    all.localDate = LocalDate.parse("2024-02-29");
    all.localTime = LocalTime.parse("12:34:56.123456789");
    all.localDateTime = LocalDateTime.parse("2024-02-29T12:34");
    all.offsetTime = OffsetTime.parse("12:34:56-03:30");
    all.offsetDateTime = OffsetDateTime.parse("2024-02-29T12:34:56.789+08:00");
    all.zonedDateTime = ZonedDateTime.parse("2024-02-29T12:34:56+01:00[Europe/Paris]");
    all.duration = Duration.parse("PT-1.5S");
    all.period = Period.parse("P1Y2M3D");
    all.year = Year.of(2024);
    all.yearMonth = YearMonth.parse("2024-02");
    all.monthDay = MonthDay.parse("--02-29");
    all.zoneId = ZoneId.of("Asia/Shanghai");
    all.zoneOffset = ZoneOffset.of("+05:30");
    all.dayOfWeek = DayOfWeek.THURSDAY;
    return all;
  }

  static Containers containers() {
    Containers all = new Containers();
    all.booleanArray = new boolean[] {true, false};
    all.shortArray = new short[] {1, -2};
    all.intArray = new int[] {1, -2};
    all.longArray = new long[] {1, Long.MAX_VALUE};
    all.floatArray = new float[] {1, 99.8f};
    all.doubleArray = new double[] {1, 19.99};
    all.intMatrix = new int[][] {{1, 2}, {}};
    all.stringArray = new String[] {"a", "", null};
    all.userArray = new User[] {user()};
    all.longList = list(1L, Long.MAX_VALUE);
    all.doubleList = list(1.0, 19.99);
    all.statusList = list(Status.PAID, Status.NEW, Status.PAID);
    all.userList = list(user());
    all.shapeList = list(circle(), rectangle());
    all.nestedList = list(list(1L, 2L), list());
    all.stringSet = new LinkedHashSet<>(list("b", "a"));
    all.longSet = new HashSet<>(list(1L, 2L));
    all.longsByString = map("a", 1L);
    all.usersByLong = map(1L, user());
    all.decimalsByStatus = map(Status.PAID, list(new BigDecimal("1.50")));
    return all;
  }

  static User user() {
    User user = new User();
    user.id = 9007199254740993L;
    user.name = "Ann";
    user.tags = list("admin", "早起");
    return user;
  }

  static Order order() {
    Order.Item item = new Order.Item();
    item.sku = "tea";
    item.quantity = 2;
    item.price = new BigDecimal("19.90");

    Order order = new Order();
    order.id = 1;
    order.buyer = user();
    order.status = Status.PAID;
    order.placed = new Date(MILLIS);
    order.items = list(item);
    return order;
  }

  static Node cycle() {
    Node first = new Node();
    first.name = "a";
    first.next = new Node();
    first.next.name = "b";
    first.next.next = first;
    return first;
  }

  static Circle circle() {
    Circle circle = new Circle();
    circle.label = "wheel";
    circle.radius = 1.5;
    return circle;
  }

  static Rectangle rectangle() {
    Rectangle rectangle = new Rectangle();
    rectangle.label = "door";
    rectangle.width = 1;
    rectangle.height = 2;
    return rectangle;
  }

  static Result<Page<Order>> wrapper() {
    Result<Page<Order>> result = new Result<>();
    result.code = 200;
    result.data = new Page<>();
    result.data.total = 1;
    result.data.items = list(order());
    return result;
  }

  static Profile profile() {
    Profile profile = new Profile();
    profile.name = "Ann";
    profile.age = 30;
    profile.status = Status.SHIPPED;
    profile.country = "NZ";
    return profile;
  }

  static byte[] countingBytes(int length) {
    byte[] bytes = new byte[length];
    for (int i = 0; i < length; i++) bytes[i] = (byte) i;
    return bytes;
  }

  @SafeVarargs
  private static <T> List<T> list(T... items) {
    return new ArrayList<>(Arrays.asList(items));
  }

  private static <K, V> Map<K, V> map(K key, V value) {
    return new HashMap<>(Collections.singletonMap(key, value));
  }
}
