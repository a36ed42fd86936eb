package shop;

import java.io.Serializable;

/** Has the name of a global that generated files use. */
public class Date implements Serializable {
  public java.util.Date value;
  public String __proto__;
  public int function;
}
