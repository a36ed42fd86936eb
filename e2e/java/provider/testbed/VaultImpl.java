package testbed;

import com.example.Vault;

public final class VaultImpl implements Vault {
  @Override
  public String open() {
    Runs.count("vault");
    return "the crown jewels";
  }

  @Override
  public String greet(String name) {
    return open();
  }
}
