package com.example.shop;

import java.io.Serializable;
import java.math.BigDecimal;

/**
 * Something that the shop sells.
 *
 * @param price in yuan
 * @param stock how many are left
 */
public record Product(long id, String name, BigDecimal price, int stock) implements Serializable {}
