import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;
import org.apache.dubbo.common.URL;
import org.apache.dubbo.rpc.Invoker;
import org.apache.dubbo.rpc.RpcInvocation;
import org.apache.dubbo.rpc.cluster.loadbalance.ConsistentHashLoadBalance;

/**
 * Prints the port that Dubbo's own balancer picks for each key. Takes the providers' URLs with spaces between, then the
 * keys, each as "string:text", "int:42" or "long:42".
 */
public final class HashPicks {
  public static void main(String[] args) {
    List<Invoker<Object>> invokers = new ArrayList<>();
    for (String url : args[0].split(" ")) invokers.add(invokerAt(URL.valueOf(url)));
    ConsistentHashLoadBalance balancer = new ConsistentHashLoadBalance();
    for (int i = 1; i < args.length; i++) {
      RpcInvocation call = new RpcInvocation();
      call.setMethodName("find");
      call.setArguments(new Object[] {keyOf(args[i]), "a second argument"});
      System.out.println("pick " + balancer.select(invokers, invokers.get(0).getUrl(), call).getUrl().getPort());
    }
    System.exit(0);
  }

  private static Object keyOf(String argument) {
    String[] parts = argument.split(":", 2);
    // Escaped, because the charset of a command line depends on the machine.
    String text = java.net.URLDecoder.decode(parts[1], java.nio.charset.StandardCharsets.UTF_8);
    if (parts[0].equals("int")) return Integer.valueOf(text);
    if (parts[0].equals("long")) return Long.valueOf(text);
    return text;
  }

  @SuppressWarnings("unchecked")
  private static Invoker<Object> invokerAt(URL url) {
    return (Invoker<Object>)
        Proxy.newProxyInstance(
            Invoker.class.getClassLoader(),
            new Class<?>[] {Invoker.class},
            (proxy, method, args) -> method.getName().equals("hashCode") ? (Object) url.getPort() : url);
  }
}
