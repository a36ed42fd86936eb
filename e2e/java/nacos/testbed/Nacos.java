package testbed;

import com.alibaba.nacos.auth.config.AuthConfigs;
import com.alibaba.nacos.core.code.ControllerMethodsCache;
import com.alibaba.nacos.plugin.auth.exception.AccessException;
import com.alibaba.nacos.sys.utils.ApplicationUtils;
import java.lang.reflect.Field;
import java.sql.DriverManager;
import java.sql.SQLException;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.core.annotation.Order;
import org.springframework.http.ResponseEntity;
import org.springframework.scheduling.annotation.EnableScheduling;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.PutMapping;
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
  static class LoginSwitch {
    @PutMapping("/testbed/login")
    void set(boolean required) throws ReflectiveOperationException {
      Field enabled = AuthConfigs.class.getDeclaredField("authEnabled");
      enabled.setAccessible(true);
      enabled.set(ApplicationUtils.getBean(AuthConfigs.class), required);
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
