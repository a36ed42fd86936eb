package testbed;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.Collections;
import java.util.Map;
import java.util.concurrent.Executors;

/** A Dubbo consumer that makes the calls that a test asks for over HTTP. ../support/java-consumer.ts is its remote. */
public final class Consumer {
  public static void main(String[] args) throws IOException {
    Lifeline.hold();
    int port = Integer.parseInt(Settings.get("port"));
    HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), port), 0);
    server.setExecutor(Executors.newCachedThreadPool());
    server.createContext("/", Consumer::serve);
    server.start();
    System.out.println("Consumer ready");
  }

  private static void serve(HttpExchange exchange) throws IOException {
    int status = 200;
    Map<String, String> answer;
    try {
      answer = Calls.make(Form.parse(exchange.getRequestURI().getRawQuery()));
    } catch (Throwable e) {
      e.printStackTrace();
      status = 500;
      answer = Collections.singletonMap("fault", e.toString());
    }
    byte[] body = Form.format(answer).getBytes(StandardCharsets.UTF_8);
    exchange.sendResponseHeaders(status, body.length);
    exchange.getResponseBody().write(body);
    exchange.close();
  }
}
