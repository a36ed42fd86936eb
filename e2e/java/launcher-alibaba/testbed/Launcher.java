package testbed;

import com.alibaba.dubbo.config.ApplicationConfig;
import com.alibaba.dubbo.config.ProtocolConfig;
import com.alibaba.dubbo.config.RegistryConfig;
import com.alibaba.dubbo.config.ServiceConfig;
import java.util.List;

/** Dubbo 2.5 and 2.6 export each service by itself. */
final class Launcher {
  static void launch(
      ApplicationConfig application,
      RegistryConfig registry,
      ProtocolConfig protocol,
      List<ServiceConfig<?>> services) {
    for (ServiceConfig<?> service : services) {
      service.setApplication(application);
      service.setRegistry(registry);
      service.setProtocol(protocol);
      service.export();
    }
  }
}
