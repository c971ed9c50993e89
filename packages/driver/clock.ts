/** Time and timers that a test's fake timers leave running, unlike the global ones. */
import { setImmediate, setTimeout } from 'node:timers';

export { setImmediate };

/** Milliseconds, for deadlines. */
export function now(): number {
  return 1000 * process.uptime();
}

export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** How often a runtime that cannot be waited on is asked. */
export const POLL_MS = 1;

/** Blocks the thread until `hasEnded`, or until `now()` passes `deadline`. */
export function pollUntil(hasEnded: () => boolean, deadline: number): void {
  const never = new Int32Array(new SharedArrayBuffer(4));
  while (!hasEnded() && now() < deadline) Atomics.wait(never, 0, 0, POLL_MS);
}
