package testbed;

import com.example.Listener;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.dubbo.rpc.RpcContext;

/** Makes one call through a proxy, and tells what came of it in the notation of {@link Describer}. */
final class Calls {
  private static final Map<String, Object> SAMPLES = Values.byName();
  private static final Map<Object, Object> PROXIES = new HashMap<>();
  private static final Map<String, Listener> LISTENERS = new ConcurrentHashMap<>();

  static Map<String, String> make(Map<String, String> order) throws Exception {
    Object proxy = proxy(Class.forName(order.get("service")), Form.parse(order.get("reference")));
    Map<String, String> given = Form.parse(order.get("args"));
    Method method = method(proxy, order.get("method"), given.size());
    Class<?>[] types = method.getParameterTypes();
    Object[] args = IntStream.range(0, types.length).mapToObj(i -> argument(types[i], given, i)).toArray();

    Map<String, String> outcome = new TreeMap<>();
    if (args.length > 0) outcome.put("sent", Describer.describe(types[0], args[0]));
    Form.parse(order.get("attachments")).forEach(RpcContext.getContext()::setAttachment);
    try {
      Object result = method.invoke(proxy, args);
      if (result instanceof Future) result = ((Future<?>) result).get();
      outcome.put("result", Describer.describe(method.getReturnType(), result));
    } catch (InvocationTargetException | ExecutionException e) {
      outcome.put("thrown", describe(e.getCause()));
    }
    outcome.put("attachments", Form.format(RpcContext.getServerContext().getAttachments()));
    return outcome;
  }

  private static synchronized Object proxy(Class<?> type, Map<String, String> settings) {
    return PROXIES.computeIfAbsent(Arrays.asList(type, settings), key -> References.refer(type, settings));
  }

  /** Among all of the proxy's interfaces, one of which has $echo. */
  private static Method method(Object proxy, String name, int parameters) {
    return Stream.of(proxy.getClass().getInterfaces())
        .flatMap(type -> Stream.of(type.getMethods()))
        .filter(method -> method.getName().equals(name) && method.getParameterCount() == parameters)
        .findAny()
        .orElseThrow(() -> new IllegalArgumentException("No method is named " + name));
  }

  private static Object argument(Class<?> type, Map<String, String> given, int index) {
    String text = given.get("text" + index);
    if (text == null) return SAMPLES.get(given.get("sample" + index));
    if (type == int.class) return Integer.valueOf(text);
    if (type == long.class) return Long.valueOf(text);
    return type == Listener.class ? LISTENERS.computeIfAbsent(text, NamedListener::new) : text;
  }

  private static String describe(Throwable thrown) {
    // What any application does with one. It fails on an exception that was not built whole.
    thrown.printStackTrace(new PrintWriter(new StringWriter()));
    StringBuilder text = new StringBuilder(thrown.toString());
    for (Field field : Fields.of(thrown.getClass())) {
      if (!Modifier.isPublic(field.getModifiers())) continue;
      text.append(", " + field.getName() + "=" + Describer.describe(field.getType(), Fields.read(field, thrown)));
    }
    return thrown.getCause() == null ? text.toString() : text + "\nCaused by: " + describe(thrown.getCause());
  }

  /** Public, because Dubbo generates a class that calls it. */
  public static final class NamedListener implements Listener {
    private final String name;

    NamedListener(String name) {
      this.name = name;
    }

    @Override
    public String onTick(String text) {
      if (text.isEmpty()) throw new IllegalArgumentException(name + " heard nothing");
      return name + " heard " + text;
    }
  }
}
