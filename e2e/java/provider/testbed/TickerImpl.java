package testbed;

import com.example.Listener;
import com.example.Ticker;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;

public final class TickerImpl implements Ticker {
  private final Map<String, List<Listener>> topics = new ConcurrentHashMap<>();

  @Override
  public void register(String topic, Listener listener) {
    listeners(topic).add(listener);
  }

  @Override
  public void unregister(String topic, Listener listener) {
    listeners(topic).removeIf(registered -> registered == listener);
  }

  @Override
  public List<String> publish(String topic, String text) {
    return listeners(topic).stream().map(listener -> tick(listener, text)).collect(Collectors.toList());
  }

  private List<Listener> listeners(String topic) {
    return topics.computeIfAbsent(topic, absent -> new CopyOnWriteArrayList<>());
  }

  private static String tick(Listener listener, String text) {
    try {
      return "reply: " + listener.onTick(text);
    } catch (RuntimeException e) {
      return "exception: " + e;
    }
  }
}
