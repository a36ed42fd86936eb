package com.example;

import java.io.Serializable;

/** Each primitive and its box, as fields: Java converts a field by other rules than a parameter. */
public class Primitives implements Serializable {
  public boolean primitiveBoolean;
  public byte primitiveByte;
  public short primitiveShort;
  public int primitiveInt;
  public long primitiveLong;
  public float primitiveFloat;
  public double primitiveDouble;
  public char primitiveChar;
  public Boolean boxedBoolean;
  public Byte boxedByte;
  public Short boxedShort;
  public Integer boxedInt;
  public Long boxedLong;
  public Float boxedFloat;
  public Double boxedDouble;
  public Character boxedChar;
}
