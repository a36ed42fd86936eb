import type { Logger } from '../../support/logger.ts';

export interface RecordingLogger extends Logger {
  /** Each is the message, followed by the details as JSON. */
  readonly lines: string[];
}

export function recordingLogger(): RecordingLogger {
  const lines: string[] = [];
  const log = (details: object, message: string): void => void lines.push(`${message} ${JSON.stringify(details)}`);
  return { lines, debug: log, info: log, warn: log, error: log };
}
