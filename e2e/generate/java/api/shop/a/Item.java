package shop.a;

import java.io.Serializable;

public class Item implements Serializable {
  public int a;
}
