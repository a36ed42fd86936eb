package com.example;

import com.google.protobuf.StringValue;
import org.apache.dubbo.common.stream.StreamObserver;
import testbed.Runs;

/** What only Triple can serve. */
public interface Feed {
  void count(Integer upTo, StreamObserver<Integer> numbers);

  /** Counts a run of the key. */
  StringValue run(StringValue key);

  final class Impl implements Feed {
    @Override
    public void count(Integer upTo, StreamObserver<Integer> numbers) {
      for (int i = 1; i <= upTo; i++) numbers.onNext(i);
      numbers.onCompleted();
    }

    @Override
    public StringValue run(StringValue key) {
      Runs.run(key.getValue(), 0);
      return StringValue.of("ran " + key.getValue());
    }
  }
}
