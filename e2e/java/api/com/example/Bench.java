package com.example;

import java.util.List;

/** The workloads of the benchmark. Results are made once, so that the provider costs as little as it can. */
public interface Bench {
  String echo(String text);

  /** Answers with the row's id. */
  long sendRow(Row row);

  /** Up to 1,000 rows. */
  List<Row> getRows(int count);

  /** Answers with the length. */
  int sendBytes(byte[] bytes);

  /** 500 KB, counting up from 0 and wrapping round. */
  byte[] getBytes();
}
