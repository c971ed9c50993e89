/**
 * Barriers for plain JavaScript. A function cannot be paused, so a work-item is stopped at each
 * barrier and later run again from its start, with what it read replayed and its writes dropped
 * until it is past that barrier.
 */
const STOP = Symbol('barrier');

interface Progress {
  reads: unknown[];
  barriers: number;
}

let progress: Progress = { reads: [], barriers: 0 };
let replayed = { reads: 0, barriers: 0, locals: 0 };
let locals: unknown[][] = [];
const targets = new WeakMap<object, object>();

const isReplaying = () => replayed.barriers < progress.barriers;
const unwrapped = (value: unknown) => targets.get(value as object) ?? value;

/** Memory, or a struct inside it. Vectors are frozen, and need no watching. */
export function shared<T>(value: T): T {
  if (typeof value !== 'object' || value === null || Object.isFrozen(value)) return value;
  const proxy = new Proxy(value, {
    get(target, key) {
      if (key === Symbol.iterator) return Array.prototype.values;
      if (!isReplaying()) progress.reads.push(unwrapped(Reflect.get(target, key)));
      return shared(progress.reads[replayed.reads++]);
    },
    set: (target, key, stored) => isReplaying() || Reflect.set(target, key, unwrapped(stored)),
  });
  targets.set(proxy, value);
  return proxy;
}

export function barrier(): void {
  if (replayed.barriers++ < progress.barriers) return;
  progress.barriers++;
  throw STOP;
}

/** It knows no element type, so it keeps numbers as they are given, unrounded and unwrapped. */
export function local(size: number): unknown[] {
  return shared((locals[replayed.locals++] ??= new Array(size)));
}

export function runGroup(workItems: (() => void)[]): void {
  locals = [];
  let waiting = workItems.map((run) => ({ run, reads: [], barriers: 0 }));
  while (waiting.length > 0) {
    waiting = waiting.filter((item) => {
      progress = item;
      replayed = { reads: 0, barriers: 0, locals: 0 };
      try {
        item.run();
        return false;
      } catch (thrown) {
        if (thrown !== STOP) throw thrown;
        return true;
      }
    });
  }
}
