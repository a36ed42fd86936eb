package shop;

/** Has no method of its own. */
public interface Labels extends Repository<String, Integer> {}
