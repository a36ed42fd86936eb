package testbed;

import com.acme.Kinds;
import java.lang.reflect.Method;
import java.util.Map;

/** Fetches each of the `Kinds` as a Java consumer does, sends it back, and prints a line on how that went. */
public final class LibraryConsumer {
  public static void main(String[] args) throws Exception {
    Lifeline.hold();
    Kinds kinds = References.refer(Kinds.class, Map.of("url", args[0], "timeout", "30000", "retries", "0"));
    for (Method getter : Kinds.class.getMethods()) {
      if (getter.getParameterCount() > 0) continue;
      String verdict = "unreadable";
      try {
        Object value = getter.invoke(kinds);
        verdict = "unsendable";
        verdict = (String) Kinds.class.getMethod(getter.getName(), getter.getReturnType()).invoke(kinds, value);
      } catch (ReflectiveOperationException | IllegalArgumentException e) {
        // The verdict says how far it got.
      }
      System.out.println("Verdict " + getter.getName() + ": " + verdict.replace('\n', ' '));
    }
    System.out.println("Consumer done");
  }
}
