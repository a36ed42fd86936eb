import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Call, type Request } from './call.ts';
import { Deadlines } from './deadlines.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

class TimedCall extends Call {
  failedAfter: number | undefined;
  afterFailure = () => {};

  constructor(deadlines: Deadlines, timeout: number) {
    super({ timeout } as Request);
    deadlines.watch(this);
  }

  protected onReply() {}

  protected onFailure() {
    this.failedAfter = performance.now() - this.startedAt;
    this.afterFailure();
  }
}

test('each call times out when it is due, in whatever order the others settle', () => {
  const deadlines = new Deadlines();
  const calls = [500, 100, 400, 200, 300, 600].map((timeout) => new TimedCall(deadlines, timeout));
  for (const i of [1, 5]) calls[i].succeed();
  expect([deadlines.size, vi.getTimerCount()]).toEqual([4, 1]);
  vi.runAllTimers();
  expect(calls.map(({ failedAfter }) => failedAfter)).toEqual([500, undefined, 400, 200, 300, undefined]);
  expect(deadlines.size).toBe(0);
});

test('so does one that the timeout of another has started', () => {
  const deadlines = new Deadlines();
  const calls = [new TimedCall(deadlines, 100), new TimedCall(deadlines, 60_000)];
  calls[0].afterFailure = () => calls.push(new TimedCall(deadlines, 50));
  vi.runAllTimers();
  expect(calls.map(({ failedAfter }) => failedAfter)).toEqual([100, 60_000, 50]);
});
