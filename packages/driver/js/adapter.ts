/** The `js` device: slow, but it stops at breakpoints and finds races. */
import type { Adapter, BackendDevice } from '../backend.ts';
import { sleep } from '../clock.ts';
import { nodeModule } from '../node-module.ts';
import { JsQueue } from './queue.ts';
import { loadScript, type LoadedKernel } from './script.ts';

const { constants } = nodeModule('node:buffer');
const { totalmem } = nodeModule('node:os');

/** Time for an attached debugger to read a new script's source map and move its breakpoints there. */
const DEBUGGER_GRACE_MS = 300;
/** Generous, so that a kernel written for any other device can be debugged here. */
const MAX_GROUP_SIZE = 4096;
const LOCAL_BYTES = 1 << 24;

async function isDebugged(): Promise<boolean> {
  return process.features.inspector && (await import('node:inspector')).url() !== undefined;
}

function open(): BackendDevice<ArrayBuffer, LoadedKernel> {
  return {
    target: 'js',
    features: ['f64', 'atomics64'],
    limits: {
      computeUnits: 1,
      memoryBytes: totalmem(),
      maxBufferBytes: Math.min(constants.MAX_LENGTH, totalmem()),
      localBytes: LOCAL_BYTES,
      maxGroupSize: MAX_GROUP_SIZE,
      maxGroupSizes: [MAX_GROUP_SIZE, MAX_GROUP_SIZE, MAX_GROUP_SIZE],
    },
    allocate(byteLength, initial) {
      let bytes: Uint8Array<ArrayBuffer>;
      try {
        bytes = new Uint8Array(byteLength);
      } catch (error) {
        if (error instanceof RangeError) return undefined;
        throw error;
      }
      if (initial) bytes.set(initial);
      return bytes.buffer;
    },
    // The garbage collector frees all that this device holds.
    free() {},
    close() {},
    load: loadScript,
    async loadAsync(kernel, entry) {
      const loaded = loadScript(kernel, entry);
      if (await isDebugged()) await sleep(DEBUGGER_GRACE_MS);
      return loaded;
    },
    createQueue: () => new JsQueue(),
  };
}

export function findAdapters(): Adapter[] {
  const platform = `Node.js ${process.versions.node}`;
  return [
    { info: { backend: 'js', name: 'JavaScript debugger', type: 'cpu', platform, index: 0 }, open },
  ];
}
