package testbed;

import com.alibaba.nacos.auth.config.AuthConfigs;
import com.alibaba.nacos.common.event.ServerConfigChangeEvent;
import com.alibaba.nacos.common.notify.NotifyCenter;
import com.alibaba.nacos.core.code.ControllerMethodsCache;
import com.alibaba.nacos.naming.core.v2.event.service.ServiceEvent;
import com.alibaba.nacos.naming.core.v2.metadata.InstanceMetadata;
import com.alibaba.nacos.naming.core.v2.metadata.NamingMetadataManager;
import com.alibaba.nacos.naming.core.v2.pojo.InstancePublishInfo;
import com.alibaba.nacos.naming.core.v2.pojo.Service;
import com.alibaba.nacos.plugin.auth.exception.AccessException;
import com.alibaba.nacos.plugin.auth.impl.token.impl.JwtTokenManager;
import com.alibaba.nacos.sys.utils.ApplicationUtils;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Map;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.core.annotation.Order;
import org.springframework.http.ResponseEntity;
import org.springframework.scheduling.annotation.EnableScheduling;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.bind.annotation.RestControllerAdvice;

/** Nacos's naming and configuration servers, without the console that usually starts them. */
@SpringBootApplication(scanBasePackages = "com.alibaba.nacos")
@EnableScheduling
public class Nacos {
  public static void main(String[] args) {
    Lifeline.hold();
    try {
      start(args);
      System.out.println("Nacos ready");
    } catch (Throwable e) {
      e.printStackTrace();
      Runtime.getRuntime().halt(1);
    }
  }

  private static void start(String[] args) throws SQLException {
    // Nacos gives its database three seconds to be created, which a busy machine exceeds.
    DriverManager.getConnection("jdbc:derby:" + System.getProperty("nacos.home") + "/data/derby-data;create=true").close();
    ControllerMethodsCache routes = SpringApplication.run(Nacos.class, args).getBean(ControllerMethodsCache.class);
    // Naming answers 501 for a route that is not in this cache.
    for (String name : new String[] {"core.controller", "naming.controllers", "config.server.controller"}) {
      routes.initClassMethod("com.alibaba.nacos." + name);
    }
  }

  /** Saves the tests a second server. A real one does the same when its properties file changes. */
  @RestController
  static class Settings {
    @PutMapping("/testbed/settings")
    void set(@RequestParam Map<String, String> settings) {
      System.getProperties().putAll(settings);
      ApplicationUtils.getBean(AuthConfigs.class).onEvent(ServerConfigChangeEvent.newEvent());
      ApplicationUtils.getBean(JwtTokenManager.class).onEvent(ServerConfigChangeEvent.newEvent());
    }
  }

  /** The console's offline switch. A whole server does this by way of Raft, which this build lacks. */
  @RestController
  static class OfflineSwitch {
    @PutMapping("/testbed/instance")
    void set(String group, String name, String ip, int port, boolean enabled) {
      Service service = Service.newService("public", group, name);
      InstanceMetadata metadata = new InstanceMetadata();
      metadata.setEnabled(enabled);
      String id = InstancePublishInfo.genMetadataId(ip, port, "DEFAULT");
      ApplicationUtils.getBean(NamingMetadataManager.class).updateInstanceMetadata(service, id, metadata);
      NotifyCenter.publishEvent(new ServiceEvent.ServiceChangedEvent(service, true));
    }
  }

  /** In a whole server, the console does this. */
  @Order(-2)
  @RestControllerAdvice
  static class Refusals {
    @ExceptionHandler(AccessException.class)
    ResponseEntity<String> refuse(AccessException e) {
      return ResponseEntity.status(403).body(e.getErrMsg());
    }
  }
}
