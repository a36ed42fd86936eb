package testbed;

import com.example.Greeter;
import org.apache.dubbo.config.annotation.DubboService;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;

/** A provider that registers through Spring Cloud Alibaba. All its settings are system properties. */
@EnableAutoConfiguration
public class CloudProvider {
  public static void main(String[] args) {
    Lifeline.hold();
    try {
      SpringApplication.run(CloudProvider.class, args);
      System.out.println("Provider ready");
    } catch (Throwable e) {
      e.printStackTrace();
      Runtime.getRuntime().halt(1);
    }
  }

  @DubboService(version = "2.0.0")
  public static class CloudGreeter implements Greeter {
    @Override
    public String greet(String name) {
      return "Hi from the cloud, " + name;
    }
  }
}
