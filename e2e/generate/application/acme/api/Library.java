/* A licence, which is no Javadoc. */
package acme.api;

import java.io.Serializable;
import java.util.List;
import java.util.Map;

/**
 * Lends books.<p>See {@link Book#title} and {@linkplain Book the book}.
 *
 * @author somebody
 * @since 1.2
 */
public interface Library {
  String SIGNS = "/** no comment */ { ( \" class X {";
  char BRACE = '{';

  /** By id. */
  Book find(long id);

  /**
   * By <b>title</b>, as in <code>a &lt; b</code>:
   * <ul>
   *   <li>one
   *   <li>two</li>
   * </ul>
   * <pre>{@code
   * @Inject Library library;
   * if (ok) {
   *   library.find(titles);
   * }
   * }</pre>
   *
   * @param titles a List<String>,
   *     of any length
   * @param <T> unused
   * @throws IllegalStateException if it is closed
   * @deprecated use {@link #find(long)}
   */
  @Deprecated(since = "2")
  @SuppressWarnings({"a", "b"})
  <T extends Serializable> Book find(final List<String> titles, Map<String, List<T>> function, T[] type, int... options);

  /**
   * Ends *&#47; throw 1; /* or *<span></span>/ throw 2; \u002a\u0020 @internal {@code @ts-nocheck} me@example.com &#x202e;
   */
  default void close(String reason) {}

  /** @Description: 一本书 */
  class Book implements Serializable {
    private static final Runnable NOISE = new Runnable() {
      /** Not a member. */
      public void run() {}
    };

    /** 书名 */
    public String title = "a, b";
    /** Where it stands. */
    public int shelf, row[];
    // Not Javadoc.
    public Map<String, State> copies;
  }

  /** How a copy is. */
  enum State {
    /** On the shelf. */
    IN("in") {
      @Override
      public String toString() {
        return "";
      }
    },
    /** Lent. */
    @Deprecated
    OUT("out");

    State(String label) {}
  }
}
