// All that a host must have beside ES2020. What else it may have is in shared/platform.ts.
declare function setTimeout(task: () => void, delay: number): number;
declare function setInterval(task: () => void, delay: number): number;
declare function clearTimeout(timer: number | undefined): void;
declare function clearInterval(timer: number | undefined): void;

/** A type alone: the user brings the signal. */
interface AbortSignal {
  readonly aborted: boolean;
  readonly reason: unknown;
  addEventListener(type: 'abort', listener: object): void;
  removeEventListener(type: 'abort', listener: object): void;
}
