package testbed;

import java.util.HashMap;
import java.util.Map;
import org.apache.dubbo.config.ReferenceConfig;

/** Makes proxies of remote services, for any main class that consumes. The registry comes from Dubbo's properties. */
final class References {
  /**
   * @param settings `url` to call by address, `version`, `group`, and any other parameter of a reference, such as
   *     `timeout` or `log.return`. What is left out keeps Dubbo's own default.
   */
  static <T> T refer(Class<T> type, Map<String, String> settings) {
    Map<String, String> parameters = new HashMap<>(settings);
    ReferenceConfig<T> reference = new ReferenceConfig<>();
    reference.setInterface(type);
    reference.setUrl(parameters.remove("url"));
    reference.setVersion(parameters.remove("version"));
    reference.setGroup(parameters.remove("group"));
    reference.setParameters(parameters);
    // A missing provider then fails a call, and not the reference.
    reference.setCheck(false);
    return reference.get();
  }
}
