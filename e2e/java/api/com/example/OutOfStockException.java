package com.example;

public class OutOfStockException extends Exception {
  public String sku;
  public long missing;

  public OutOfStockException(String message, Throwable cause) {
    super(message, cause);
  }
}
