package testbed;

import java.io.UnsupportedEncodingException;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;

/** Form encoding, which both the JDK and Node read and write with no library. */
final class Form {
  static Map<String, String> parse(String text) throws UnsupportedEncodingException {
    Map<String, String> fields = new TreeMap<>();
    for (String field : text.split("&")) {
      String[] parts = field.split("=", 2);
      if (parts.length == 2) fields.put(URLDecoder.decode(parts[0], "UTF-8"), URLDecoder.decode(parts[1], "UTF-8"));
    }
    return fields;
  }

  static String format(Map<String, String> fields) throws UnsupportedEncodingException {
    StringJoiner text = new StringJoiner("&");
    for (Map.Entry<String, String> field : fields.entrySet()) {
      text.add(URLEncoder.encode(field.getKey(), "UTF-8") + "=" + URLEncoder.encode(field.getValue(), "UTF-8"));
    }
    return text.toString();
  }
}
