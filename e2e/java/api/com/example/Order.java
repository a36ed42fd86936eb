package com.example;

import java.io.Serializable;
import java.math.BigDecimal;
import java.util.Date;
import java.util.List;

public class Order extends Entity {
  public User buyer;
  public Status status;
  public Date placed;
  public List<Item> items;

  public static class Item implements Serializable {
    public String sku;
    public int quantity;
    public BigDecimal price;
  }
}
