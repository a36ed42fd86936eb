package testbed;

import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.concurrent.CompletableFuture;
import org.apache.dubbo.config.ApplicationConfig;
import org.apache.dubbo.config.ProtocolConfig;
import org.apache.dubbo.config.RegistryConfig;
import org.apache.dubbo.config.ServiceConfig;

/** Serves the interfaces that its arguments name. A method that returns text describes its call; any other echoes. */
public final class Mirror {
  public static void main(String[] interfaces) throws Exception {
    Lifeline.hold();
    // 127.0.0.1, spelt as Provider spells it.
    System.setProperty("DUBBO_IP_TO_BIND", "2130706433");
    List<ServiceConfig<?>> services = new ArrayList<>();
    for (String name : interfaces) services.add(service(Class.forName(name)));
    ProtocolConfig protocol = new ProtocolConfig("dubbo", Integer.getInteger("port"));
    protocol.setHost("2130706433");
    Launcher.launch(new ApplicationConfig("mirror"), new RegistryConfig(RegistryConfig.NO_AVAILABLE), protocol, services);
    System.out.println("Provider ready");
  }

  private static <T> ServiceConfig<T> service(Class<T> type) {
    ServiceConfig<T> service = new ServiceConfig<>();
    service.setInterface(type);
    service.setRef(type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, Mirror::answer)));
    return service;
  }

  private static Object answer(Object proxy, Method method, Object[] args) throws Exception {
    if (method.getDeclaringClass() == Object.class) return method.invoke(Mirror.class, args);
    if (method.getReturnType() == CompletableFuture.class) return CompletableFuture.completedFuture(args[0]);
    if (method.getReturnType() != String.class) return args[0];
    StringJoiner call = new StringJoiner(", ", method.getName() + "(", ")");
    Class<?>[] types = method.getParameterTypes();
    for (int i = 0; i < types.length; i++) call.add(Describer.describe(types[i], args[i]));
    return call.toString();
  }
}
