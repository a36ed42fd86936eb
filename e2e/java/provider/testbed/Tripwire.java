package testbed;

import java.io.Serializable;

/** Does nothing but show that a request made the provider load or build a class that no service declares. */
public final class Tripwire implements Serializable {
  static {
    Runs.count("tripwire.loaded");
  }

  /** Hessian calls this on each instance that it reads; from Dubbo 3.3 it calls no constructor. */
  private Object readResolve() {
    Runs.count("tripwire.built");
    return this;
  }
}
