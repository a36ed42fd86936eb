package acme.api;

import com.google.protobuf.Empty;
import com.google.protobuf.GeneratedMessageV3;
import java.util.concurrent.CompletableFuture;
import org.apache.dubbo.common.stream.StreamObserver;

public final class Streams {
  public interface Chat {
    String say(String text);

    void say(String text, StreamObserver<String> replies);

    StreamObserver<String> talk(StreamObserver<String> replies);
  }

  public interface Greeter {
    CompletableFuture<Hello> greet();

    void reset(Empty request);
  }

  public abstract static class Hello extends GeneratedMessageV3 {}
}
