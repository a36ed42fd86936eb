package acme.api;

public final class Exported {
  public interface Twice {
    void move(long a, double b, String c);
  }

  public interface Ping {
    void ping();
  }

  public interface Alibaba extends Ping {}
  public interface Bean extends Ping {}
  public interface Deployed extends Ping {}
  public interface Inherited extends Ping {}
  public interface Nested extends Ping {}
  public interface Never extends Ping {}
  public interface Overridden extends Ping {}
  public interface Placeholders extends Ping {}
  public interface Xml extends Ping {}
}
