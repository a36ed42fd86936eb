package testbed;

import com.acme.Desk;
import com.acme.Kinds;
import com.acme.Model.*;
import com.baomidou.mybatisplus.extension.plugins.pagination.Page;
import com.base.Data;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.*;
import org.apache.commons.lang3.builder.EqualsBuilder;
import org.apache.commons.lang3.builder.ToStringBuilder;
import org.apache.dubbo.config.*;

/** Serves `Kinds` and `Desk`. */
public final class LibraryProvider implements Desk {
  public static void main(String[] args) {
    Lifeline.hold();
    // 127.0.0.1, spelt as Provider spells it.
    System.setProperty("DUBBO_IP_TO_BIND", "2130706433");
    ServiceConfig<Kinds> kinds = new ServiceConfig<>();
    kinds.setInterface(Kinds.class);
    kinds.setRef((Kinds) Proxy.newProxyInstance(Kinds.class.getClassLoader(), new Class<?>[] {Kinds.class}, LibraryProvider::answer));
    ServiceConfig<Desk> desk = new ServiceConfig<>();
    desk.setInterface(Desk.class);
    desk.setRef(new LibraryProvider());
    desk.setParameters(new HashMap<>(Map.of("signUp.validation", "true")));
    ProtocolConfig protocol = new ProtocolConfig("dubbo", Integer.getInteger("port"));
    protocol.setHost("2130706433");
    Launcher.launch(new ApplicationConfig("libraries"), new RegistryConfig(RegistryConfig.NO_AVAILABLE), protocol, List.of(kinds, desk));
    System.out.println("Provider ready");
  }

  private static Object answer(Object proxy, Method method, Object[] args) throws Exception {
    if (method.getDeclaringClass() == Object.class) return method.invoke(LibraryProvider.class, args);
    boolean isField = method.getName().endsWith("Field");
    Object sample = KindSamples.of(method.getName().replaceAll("Field$", ""));
    if (args != null) {
      boolean isHeld = isField && args[0] != null;
      return judge(sample, isHeld ? args[0].getClass().getField("value").get(args[0]) : args[0]);
    }
    if (!isField) return sample;
    Object holder = method.getReturnType().getConstructor().newInstance();
    holder.getClass().getField("value").set(holder, sample);
    return holder;
  }

  private static String judge(Object expected, Object actual) {
    if (actual == null) return "null";
    return isEqual(expected, actual) ? "equal" : actual.getClass().getName() + " " + actual;
  }

  /** By `equals`. A class that has none goes by its elements or its fields. */
  private static boolean isEqual(Object expected, Object actual) {
    if (expected.equals(actual)) return true;
    if (expected instanceof Data || expected.getClass() != actual.getClass()) return false;
    if (expected instanceof Queue<?> queue) return Arrays.equals(queue.toArray(), ((Queue<?>) actual).toArray());
    if (expected instanceof Page) return EqualsBuilder.reflectionEquals(expected, actual);
    return (expected instanceof Number || expected instanceof kotlin.text.Regex) && expected.toString().equals(actual.toString());
  }

  public Graph graph(long seed) {
    return new RandomGraphs(seed).graph(2);
  }

  public String checkGraph(long seed, Graph graph) {
    return judge(graph(seed), graph);
  }

  public String search(Query query) {
    return judge(new Query(), query);
  }

  public String page(Page<User> page) {
    return isEqual(new Page<User>(2, 50), page) ? "equal" : ToStringBuilder.reflectionToString(page);
  }

  public String stamp(Stamped stamped) {
    return stamped.toString();
  }

  public String signUp(Signup signup) {
    return "welcome";
  }

  public void refuse(String text) {
    throw new BizException(text);
  }
}
