package com.base;

import java.math.BigDecimal;
import java.util.Date;
import java.util.Map;
import java.util.Set;

/** In a jar of its own, which the generator is not always given. */
public class Money extends Data {
  public enum Unit { EUR, CNY }

  public long cents;
  public BigDecimal rate;
  public Date quoted;
  public Unit unit;
  public Set<String> notes;
  public Map<Long, Object> history;
}
