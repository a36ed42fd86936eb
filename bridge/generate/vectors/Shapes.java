// java25.jar, from JDK 25: javac -parameters -d out Shapes.java && jar cMf java25.jar -C out .
package modern;

import java.io.Serializable;
import java.util.List;

public interface Shapes {
  List<Shape> scale(Shape placeholder_parameter, double 𝑘);

  String placeholder_method();

  /** Gives the constant pool the kinds of entry that only code needs. */
  default long area(Shape shape) {
    Runnable log = () -> System.out.println("area of " + shape);
    log.run();
    return switch (shape) {
      case Square(int side, Placeholder_Enum _) when side > 100_000 -> 5_000_000_000L;
      case Square square -> (long) (square.side() * 1.5f);
      case Disc disc -> (long) (disc.placeholder_field() * 3.14);
    };
  }

  sealed interface Shape extends Serializable {}

  record Square(int side, Placeholder_Enum colour) implements Shape {}

  record Disc(double placeholder_field) implements Shape {}

  enum Placeholder_Enum {
    PLACEHOLDER_CONSTANT
  }
}
