package shop;

import java.io.Serializable;

public class Product implements Serializable {
  private static final long serialVersionUID = 1234567890123L;
  private transient String cache;
  private long id;
  private Size size;
  private Object note;
  @Deprecated private String 名称;

  public enum Size {
    SMALL,
    LARGE {
      @Override
      public String toString() {
        return "Very large";
      }
    }
  }

  public static class Book extends Product {
    private String note;
    private short pages;
  }
}
