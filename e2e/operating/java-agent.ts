import { join } from 'node:path';
import { cached } from '../support/cache.ts';
import { run } from '../support/process.ts';

const VERSION = '2.34.0';

/** The JVM's flags for OpenTelemetry's own agent, tracing Dubbo alone and printing its spans. */
export async function agentFlags(): Promise<string[]> {
  const artifact = `io.opentelemetry.javaagent:opentelemetry-javaagent:${VERSION}`;
  const directory = await cached('otel-agent', [artifact], (cwd) =>
    run('mvn', ['-B', '-q', 'dependency:copy', `-Dartifact=${artifact}`, `-DoutputDirectory=${cwd}`], { cwd }),
  );
  const settings = [
    'traces.exporter=logging-otlp',
    'metrics.exporter=none',
    'logs.exporter=none',
    'bsp.schedule.delay=20',
    'instrumentation.common.default-enabled=false',
    'instrumentation.apache-dubbo.enabled=true',
  ];
  return [
    `-javaagent:${join(directory, `opentelemetry-javaagent-${VERSION}.jar`)}`,
    '-XX:TieredStopAtLevel=1',
    ...settings.map((setting) => `-Dotel.${setting}`),
  ];
}

export interface JavaSpan {
  readonly name: string;
  readonly traceId: string;
  readonly parentSpanId?: string;
}

export const spansIn = (output: string): JavaSpan[] =>
  Array.from(output.matchAll(/(\{"resource".*)\n/g)).flatMap(([, json]) =>
    (JSON.parse(json!) as { scopeSpans: { spans: JavaSpan[] }[] }).scopeSpans.flatMap(({ spans }) => spans),
  );
