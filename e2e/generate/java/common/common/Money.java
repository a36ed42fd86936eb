package common;

import java.io.Serializable;

/** This package is a jar of its own, which tests leave out to see what becomes of missing classes. */
public class Money implements Serializable {
  public long cents;
}
