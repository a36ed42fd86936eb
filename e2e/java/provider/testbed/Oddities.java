package testbed;

import com.example.Containers;
import com.example.JdkValues;
import com.example.OutOfStockException;
import com.example.Primitives;
import com.example.Status;
import com.example.User;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.*;
import java.util.concurrent.*;

/** Values that each serialization writes in a way of its own. */
final class Oddities {
  static void addTo(Map<String, Object> values) {
    List<String> one = Collections.singletonList("a");
    Map<String, String> entry = Collections.singletonMap("a", "b");
    values.put(
        "jdkLists",
        list(
            new LinkedList<>(one),
            new Vector<>(one),
            new ArrayDeque<>(one),
            new PriorityQueue<>(one),
            new TreeSet<>(one),
            new CopyOnWriteArrayList<>(one),
            new ConcurrentLinkedQueue<>(one)));
    values.put(
        "jdkListViews",
        list(
            one,
            Arrays.asList("a"),
            Collections.singleton("a"),
            Collections.unmodifiableList(list("a")),
            Collections.synchronizedSet(new HashSet<>(one)),
            new CopyOnWriteArraySet<>(one),
            new LinkedBlockingQueue<>(one)));
    values.put(
        "jdkMaps",
        list(new TreeMap<>(entry), new LinkedHashMap<>(entry), new Hashtable<>(entry), new ConcurrentHashMap<>(entry)));
    values.put("jdkMapViews", list(entry, Collections.unmodifiableMap(entry), new ConcurrentSkipListMap<>(entry)));
    values.put("empties", list(Collections.emptyList(), Collections.emptySet(), list()));
    values.put("enumSet", EnumSet.of(Status.NEW, Status.SHIPPED));
    values.put("decimals", list(new BigDecimal("-0.05"), new BigDecimal("1E+3"), new BigDecimal("1E-9"), BigDecimal.TEN));
    values.put("zeros", zeros());
    values.put("blanks", blanks());

    User user = Values.user();
    Containers shared = new Containers();
    shared.userArray = new User[] {user};
    shared.userList = list(user, user);
    shared.usersByLong = new HashMap<>(Collections.singletonMap(1L, user));
    values.put("shared", shared);

    OutOfStockException cause = new OutOfStockException("inner", null);
    cause.sku = "tea";
    values.put("thrown", new IllegalStateException("outer", new RuntimeException("middle", cause)));
  }

  private static Primitives zeros() {
    Primitives all = new Primitives();
    all.boxedBoolean = false;
    all.boxedInt = 0;
    all.boxedLong = 0L;
    all.boxedDouble = 0.0;
    return all;
  }

  private static JdkValues blanks() {
    JdkValues all = new JdkValues();
    all.string = "";
    all.bytes = new byte[0];
    all.bigDecimal = BigDecimal.ZERO;
    all.bigInteger = BigInteger.ZERO;
    return all;
  }

  @SafeVarargs
  private static <T> List<T> list(T... items) {
    return new ArrayList<>(Arrays.asList(items));
  }
}
