package com.example.shop;

import jakarta.validation.Valid;
import jakarta.validation.constraints.Min;
import jakarta.validation.constraints.NotBlank;

/** The shop's catalogue. */
public interface ProductService {
  /**
   * Finds the products whose name contains a keyword.
   *
   * @param keyword part of a name, in any case
   * @param pageNo the page to get, counted from 1
   * @return a page of at most ten products
   */
  Page<Product> search(@NotBlank String keyword, @Min(1) int pageNo);

  /**
   * Gets one product.
   *
   * @return the product, or {@code null} if none has this id
   */
  Product get(long id);

  /**
   * Adds a product to the catalogue.
   *
   * @return the new {@link Product}, with its id
   */
  Product add(@Valid NewProduct product);
}
