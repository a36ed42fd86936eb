package com.example.shop;

import java.io.Serializable;
import java.util.List;

/**
 * One page of a longer list.
 *
 * @param total how many items all the pages have together
 */
public record Page<T>(List<T> items, int pageNo, int total) implements Serializable {}
