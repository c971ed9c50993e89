/** Work with slow steps, written once and run either off the main thread or on it. */
import { callAsync, hasRoomyAsyncStack, type NativeFunction } from './koffi.ts';

interface SlowStep<T> {
  now(): T;
  later(): Promise<T>;
}

export type Steps<T> = Generator<SlowStep<unknown>, T, unknown>;

export function* slow<T>(step: SlowStep<T>): Steps<T> {
  // Both runners send back the step's own result.
  return (yield step) as T;
}

/** A call that may run a compiler, which needs a deep stack. */
export function slowNative(call: NativeFunction, args: unknown[]): Steps<unknown> {
  const now = (): unknown => call(...args);
  return slow({ now, later: async () => (hasRoomyAsyncStack() ? callAsync(call, args) : now()) });
}

export function runBlocking<T>(steps: Steps<T>): T {
  let next = steps.next();
  while (!next.done) {
    let result: unknown;
    try {
      result = next.value.now();
    } catch (error) {
      next = steps.throw(error);
      continue;
    }
    next = steps.next(result);
  }
  return next.value;
}

/** One at a time: runtimes lock their compiler, so more would only use up Node's pool threads. */
let turn: Promise<unknown> = Promise.resolve();

export async function runAsync<T>(steps: Steps<T>): Promise<T> {
  let next = steps.next();
  while (!next.done) {
    const step = next.value;
    const result = turn.then(() => step.later());
    turn = result.catch(() => undefined);
    next = await result.then(
      (value) => steps.next(value),
      (error: unknown) => steps.throw(error),
    );
  }
  return next.value;
}
