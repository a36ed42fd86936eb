package testbed;

import com.alibaba.nacos.core.code.ControllerMethodsCache;
import java.sql.DriverManager;
import java.sql.SQLException;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.scheduling.annotation.EnableScheduling;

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
}
