// What an operator loads into `dubbo-ws serve`. Its batch is not due before the test has ended.
import { BatchSpanProcessor, ConsoleSpanExporter, NodeTracerProvider } from '@opentelemetry/sdk-trace-node';

const processor = new BatchSpanProcessor(new ConsoleSpanExporter(), { scheduledDelayMillis: 600_000 });
new NodeTracerProvider({ spanProcessors: [processor] }).register();
