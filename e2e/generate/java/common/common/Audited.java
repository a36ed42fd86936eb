package common;

import java.io.Serializable;

public class Audited implements Serializable {
  public String author;
}
