package shop.b;

import java.io.Serializable;

public class Item implements Serializable {
  public int b;
}
