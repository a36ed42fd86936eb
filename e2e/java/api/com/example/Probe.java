package com.example;

import java.util.List;
import java.util.Map;

/** What the provider sees of a call, and what it has run. */
public interface Probe {
  String name();

  int port();

  /** The id in the header of the frame being served. */
  long requestId();

  /** The caller's TCP port, which tells connections apart. */
  int remotePort();

  /** The request's attachments, with those that Dubbo hides from applications. */
  Map<String, String> attachments();

  /** Puts these attachments on the response. Needs Dubbo 2.6. */
  void replyWith(Map<String, String> attachments);

  /** Answers with the delay, once it has passed. */
  int sleep(int millis);

  /** Counts a run of the key, then sleeps, then answers with the key. */
  String run(String key, int millis);

  int runs(String key);

  Map<String, Integer> allRuns();

  /** That many bytes, counting up from 0 and wrapping round. */
  byte[] bytes(int length);

  /** Keeps the line for {@link #logged}, which is how a one-way call shows that it arrived. */
  void log(String line);

  List<String> logged();
}
