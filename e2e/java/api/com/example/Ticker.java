package com.example;

import java.util.List;

/** Parameter callbacks. */
public interface Ticker {
  void register(String topic, Listener listener);

  void unregister(String topic, Listener listener);

  /** Calls the topic's listeners in turn. Each gives "reply: text" or "exception: class: message". */
  List<String> publish(String topic, String text);
}
