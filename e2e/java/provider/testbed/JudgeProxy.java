package testbed;

import com.example.Judge;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Every method of the judge does the same, so one proxy stands for them all. */
final class JudgeProxy {
  static Judge create() {
    Object self = new Object();
    return (Judge) Proxy.newProxyInstance(
        Judge.class.getClassLoader(),
        new Class<?>[] {Judge.class},
        (proxy, method, args) ->
            method.getDeclaringClass() == Judge.class ? describe(method, args) : method.invoke(self, args));
  }

  private static String describe(Method method, Object[] args) {
    Class<?>[] declared = method.getParameterTypes();
    return IntStream.range(0, declared.length)
        .mapToObj(i -> Describer.describe(declared[i], args[i]))
        .collect(Collectors.joining(", "));
  }
}
