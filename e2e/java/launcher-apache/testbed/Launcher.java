package testbed;

import java.util.List;
import org.apache.dubbo.config.ApplicationConfig;
import org.apache.dubbo.config.ProtocolConfig;
import org.apache.dubbo.config.RegistryConfig;
import org.apache.dubbo.config.ServiceConfig;
import org.apache.dubbo.config.bootstrap.DubboBootstrap;

/** Dubbo 2.7 and 3 start a whole application. */
final class Launcher {
  static void launch(
      ApplicationConfig application,
      RegistryConfig registry,
      ProtocolConfig protocol,
      List<ServiceConfig<?>> services) {
    DubboBootstrap bootstrap = DubboBootstrap.getInstance();
    bootstrap.application(application).registry(registry).protocol(protocol);
    Settings.ifSetInt(
        "triPort",
        port -> {
          ProtocolConfig tri = new ProtocolConfig("tri", port);
          tri.setHost(protocol.getHost());
          bootstrap.protocol(tri);
        });
    for (int i = 0; i < services.size(); i++) {
      // Dubbo 2.7 exports only one of the services that share an id.
      services.get(i).setId("service" + i);
      bootstrap.service(services.get(i));
    }
    bootstrap.start();
  }
}
