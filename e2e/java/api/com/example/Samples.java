package com.example;

import java.util.concurrent.CompletableFuture;

/** Results and exceptions made by Java. */
public interface Samples {
  /** A value for the {@link Judge} method of this name. */
  Object get(String name);

  /** What the judge says when {@link #get}'s value reaches it unharmed. */
  String describe(String name);

  Object echo(Object value);

  String repeat(String text, int times);

  void nothing();

  // The same values as get() has under these names, with their types declared for the generator.
  Primitives primitives();
  JdkValues jdkValues();
  Dates dates();
  Times times();
  Containers containers();
  Shape shape();
  Result<Page<Order>> wrapper();

  /** Always throws, with an IllegalStateException as the cause. */
  void reserve(String sku, long quantity) throws OutOfStockException;

  /** Throws an IllegalArgumentException, which Dubbo lets through as it does all of the JDK's. */
  void reject(String message);

  /** Throws a class from outside the API jar, which Dubbo prints into the message of a RuntimeException. */
  void crash(String message);

  /** Completes with the text after a delay, or exceptionally if that is null. Needs Dubbo 2.7. */
  CompletableFuture<String> later(String text, int millis);
}
