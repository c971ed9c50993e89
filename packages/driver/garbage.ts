import type { Context } from 'node:vm';
import { nodeModule } from './node-module.ts';

let context: Context | undefined;

/** Collects now, so that the `WeakRef` of every dropped object is empty afterwards. */
export function collectGarbage(): void {
  const { createContext, runInContext } = nodeModule('node:vm');
  if (!context) {
    const { setFlagsFromString } = nodeModule('node:v8');
    // The flag gives `gc` to new contexts only, so the app's own globals stay as they are.
    setFlagsFromString('--expose-gc');
    context = createContext({}, { microtaskMode: 'afterEvaluate' });
    if (!globalThis.gc) setFlagsFromString('--no-expose-gc');
  }
  // A WeakRef pins its target until a microtask queue has run, and this context has its own.
  runInContext('', context);
  runInContext('globalThis.gc?.()', context);
}
