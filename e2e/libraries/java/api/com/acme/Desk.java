package com.acme;

import com.acme.Model.*;
import com.baomidou.mybatisplus.extension.plugins.pagination.Page;

/** A method that takes a value answers "equal" if it is the one that Java would have made, or says what came instead. */
public interface Desk {
  Graph graph(long seed);

  String checkGraph(long seed, Graph graph);

  /** Expects `new Query()`. */
  String search(Query query);

  /** Expects `new Page<>(2, 50)`. */
  String page(Page<User> page);

  String stamp(Stamped stamped);

  /** Bean validation is on. */
  String signUp(Signup signup);

  void refuse(String text) throws BizException;
}
