package com.example;

import java.io.Serializable;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Locale;
import java.util.UUID;

/** The JDK's text, binary and number values, as fields: Java converts a field by other rules than a parameter. */
public class JdkValues implements Serializable {
  public String string;
  public byte[] bytes;
  public char[] chars;
  public BigDecimal bigDecimal;
  public BigInteger bigInteger;
  public UUID uuid;
  public Locale locale;
}
