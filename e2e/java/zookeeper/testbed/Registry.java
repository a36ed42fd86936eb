package testbed;

import org.apache.zookeeper.server.ZooKeeperServerMain;

public final class Registry {
  public static void main(String[] args) {
    Lifeline.hold();
    ZooKeeperServerMain.main(args);
  }
}
