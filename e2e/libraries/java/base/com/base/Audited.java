package com.base;

import java.math.BigDecimal;

/** In a jar of its own, which the generator is not always given. */
public class Audited extends Data {
  public long version;
  public BigDecimal budget;
}
