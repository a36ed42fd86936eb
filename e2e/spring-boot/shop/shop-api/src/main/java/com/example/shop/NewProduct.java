package com.example.shop;

import jakarta.validation.constraints.DecimalMin;
import jakarta.validation.constraints.NotBlank;
import jakarta.validation.constraints.NotNull;
import jakarta.validation.constraints.PositiveOrZero;
import jakarta.validation.constraints.Size;
import java.io.Serializable;
import java.math.BigDecimal;

/** What it takes to add a product. */
public class NewProduct implements Serializable {
  /** As customers see it. */
  @NotBlank
  @Size(max = 40)
  public String name;

  /** In yuan. */
  @NotNull
  @DecimalMin(value = "0.01", message = "Nothing is free")
  public BigDecimal price;

  @PositiveOrZero
  public int stock;
}
