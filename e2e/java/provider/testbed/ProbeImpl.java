package testbed;

import com.example.Probe;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.apache.dubbo.remoting.exchange.Request;
import org.apache.dubbo.rpc.RpcContext;

public final class ProbeImpl implements Probe {
  private final List<String> lines = new CopyOnWriteArrayList<>();

  @Override
  public String name() {
    return Settings.get("name");
  }

  @Override
  public int port() {
    return Integer.parseInt(Settings.get("port"));
  }

  @Override
  public long requestId() {
    return ((Request) Fields.read("request", RpcContext.getContext().getInvocation())).getId();
  }

  @Override
  public int remotePort() {
    return RpcContext.getContext().getRemotePort();
  }

  @Override
  public Map<String, String> attachments() {
    return new HashMap<>(RpcContext.getContext().getInvocation().getAttachments());
  }

  @Override
  public void replyWith(Map<String, String> attachments) {
    attachments.forEach(responseContext()::setAttachment);
  }

  @Override
  public int sleep(int millis) {
    Runs.sleep(millis);
    return millis;
  }

  @Override
  public String run(String key, int millis) {
    return Runs.run(key, millis);
  }

  @Override
  public int runs(String key) {
    return Runs.of(key);
  }

  @Override
  public Map<String, Integer> allRuns() {
    return Runs.counts();
  }

  @Override
  public byte[] bytes(int length) {
    return Values.countingBytes(length);
  }

  @Override
  public void log(String line) {
    lines.add(line);
  }

  @Override
  public List<String> logged() {
    return new ArrayList<>(lines);
  }

  /** Not in the interface, yet Dubbo runs it for anyone who asks. */
  public String hidden() {
    return Runs.run("hidden", 0);
  }

  /** By reflection, so that this file also compiles against Dubbo 2.5, which has no such thing. */
  private static RpcContext responseContext() {
    try {
      return (RpcContext) RpcContext.class.getMethod("getServerContext").invoke(null);
    } catch (ReflectiveOperationException e) {
      throw new UnsupportedOperationException("Response attachments need Dubbo 2.6");
    }
  }
}
