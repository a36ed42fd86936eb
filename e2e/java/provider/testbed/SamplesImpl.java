package testbed;

import com.example.Containers;
import com.example.Dates;
import com.example.JdkValues;
import com.example.Judge;
import com.example.Order;
import com.example.OutOfStockException;
import com.example.Page;
import com.example.Primitives;
import com.example.Result;
import com.example.Samples;
import com.example.Shape;
import com.example.Times;
import java.lang.reflect.Method;
import java.util.Collections;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

public final class SamplesImpl implements Samples {
  private final Map<String, Object> values = Values.byName();
  private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();

  @Override
  public Object get(String name) {
    if (!values.containsKey(name)) throw new IllegalArgumentException("No sample is named " + name);
    if (values.get(name) instanceof RuntimeException) throw (RuntimeException) values.get(name);
    return values.get(name);
  }

  @Override
  public String describe(String name) {
    Object value = get(name);
    Method judge = Stream.of(Judge.class.getMethods()).filter(method -> method.getName().equals(name)).findAny().get();
    return Describer.describe(judge.getParameterTypes()[0], value);
  }

  @Override
  public Object echo(Object value) {
    return value;
  }

  @Override
  public String repeat(String text, int times) {
    return String.join("", Collections.nCopies(times, text));
  }

  @Override
  public void nothing() {}

  @Override
  public Primitives primitives() {
    return Values.primitives();
  }

  @Override
  public JdkValues jdkValues() {
    return Values.jdkValues();
  }

  @Override
  public Dates dates() {
    return Values.dates();
  }

  @Override
  public Times times() {
    return Values.times();
  }

  @Override
  public Containers containers() {
    return Values.containers();
  }

  @Override
  public Shape shape() {
    return Values.circle();
  }

  @Override
  public Result<Page<Order>> wrapper() {
    return Values.wrapper();
  }

  @Override
  public void reserve(String sku, long quantity) throws OutOfStockException {
    OutOfStockException e = new OutOfStockException("Out of " + sku, new IllegalStateException("The shelf is empty"));
    e.sku = sku;
    e.missing = quantity;
    throw e;
  }

  @Override
  public void reject(String message) {
    throw new IllegalArgumentException(message);
  }

  @Override
  public void crash(String message) {
    throw new InternalException(message);
  }

  @Override
  public CompletableFuture<String> later(String text, int millis) {
    CompletableFuture<String> future = new CompletableFuture<>();
    timer.schedule(
        () -> text != null ? future.complete(text) : future.completeExceptionally(new IllegalStateException("No text")),
        millis,
        TimeUnit.MILLISECONDS);
    return future;
  }

  private static final class InternalException extends RuntimeException {
    InternalException(String message) {
      super(message);
    }
  }
}
