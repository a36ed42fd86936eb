package acme;

import acme.api.Exported;
import org.apache.dubbo.config.annotation.DubboService;
import org.apache.dubbo.config.spring.context.annotation.EnableDubbo;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.ImportResource;

/** Exports services in each way that Dubbo has. */
@SpringBootApplication
@EnableDubbo
@ImportResource("classpath:spring/dubbo.xml")
public class Application {
  public static void main(String[] args) {
    SpringApplication.run(Application.class, args);
  }

  @DubboService(version = "1.0.0", group = "eu")
  public static class First implements Exported.Twice, Exported.Never {
    public void move(long from, double speed, String to) {
      int local = 0;
    }

    public void ping() {}
  }

  @DubboService(interfaceClass = Exported.Twice.class, version = "2.0.0")
  public static class Second extends Base implements Exported.Never, Exported.Twice {
    public void move(long from, double speed, String to) {}
  }

  @org.apache.dubbo.config.annotation.Service(version = "${acme.version}", group = "${acme.group:${acme.region}-shop}")
  public static class Placeholders extends Base implements Exported.Placeholders {}

  @com.alibaba.dubbo.config.annotation.Service(version = "0.9")
  public static class Alibaba extends Base implements Exported.Alibaba {}

  @DubboService
  public static class Heir extends Inherited {}

  @DubboService(version = "1")
  public static class Overridden extends Base implements Exported.Overridden {}

  @DubboService(version = "${deployed.version}")
  public static class Deployed extends Base implements Exported.Deployed {}

  @Bean
  @DubboService(version = "3")
  public Exported.Bean bean() {
    return () -> {};
  }

  public static class Base {
    public void ping() {}
  }

  public static class Inherited extends Base implements Exported.Inherited {}

  public static class Xml extends Base implements Exported.Xml, Exported.Nested {}
}
