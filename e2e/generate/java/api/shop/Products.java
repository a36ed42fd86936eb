package shop;

import java.util.Map;
import java.util.concurrent.CompletableFuture;

public interface Products extends Repository<Product, Long> {
  @Override
  String replace(Product product);

  default String count(int limit) {
    return "not the provider's answer";
  }

  static void helper() {}

  CompletableFuture<Product> later(Product product);

  <P extends Product> String inspect(P product);

  @Deprecated
  String search(String text);

  String search(long id);

  String search(Long id);

  String search(int[] ids, String... words);

  String search(shop.a.Item item);

  String search(shop.b.Item item);

  String search();

  String then(String function);

  String delete(shop.Date date, Map<Product.Size, Record> records);

  void watch(Watcher<Product> watcher);

  interface Watcher<T> {
    void changed(T value);
  }
}
