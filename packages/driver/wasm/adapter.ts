/** The embedded device: WebAssembly on worker threads, with nothing installed but Node. */
import type { DeviceInfo, DeviceLimits } from '../api.ts';
import type { Adapter, BackendDevice } from '../backend.ts';
import { nodeModule } from '../node-module.ts';
import { Heap, HEAP_BYTES, type Block } from './heap.ts';
import { loadKernel, type WasmKernel } from './kernel.ts';
import { Launcher } from './launcher.ts';
import { WasmQueue } from './queue.ts';
import { Scheduler } from './scheduler.ts';
import { Turn } from './turn.ts';
import { WebAssembly } from './web-assembly.ts';

const { availableParallelism } = nodeModule('node:os');

/** Kept from buffers, so that kernels still run when those have taken all they can. */
const RESERVED_BYTES = 64 * 2 ** 20;
const MAX_THREADS = 1024;
const MAX_GROUP_SIZE = 4096;
const LOCAL_BYTES = 2 ** 20;

/** Idle workers would otherwise keep a dropped device's memory for good. */
const dropped = new FinalizationRegistry<Scheduler>((scheduler) => void scheduler.close());

export function findAdapters(): Adapter[] {
  if (!WebAssembly) throw new Error('WebAssembly is turned off in this process.');
  const info: DeviceInfo = {
    backend: 'wasm',
    name: 'WebAssembly SIMD',
    type: 'cpu',
    platform: `Node ${process.versions.node}`,
    index: 0,
  };
  return [{ info, open }];
}

function threadCount(): number {
  const given = process.env.TSCOMPUTE_THREADS;
  if (!given) return availableParallelism();
  const count = Number(given);
  if (Number.isInteger(count) && count >= 1 && count <= MAX_THREADS) return count;
  throw new RangeError(
    `TSCOMPUTE_THREADS must be a whole number from 1 to ${MAX_THREADS}, not ${JSON.stringify(given)}.`,
  );
}

function open(): BackendDevice<Block, WasmKernel> {
  const limits: DeviceLimits = {
    computeUnits: threadCount(),
    memoryBytes: HEAP_BYTES - RESERVED_BYTES,
    maxBufferBytes: HEAP_BYTES - RESERVED_BYTES,
    localBytes: LOCAL_BYTES,
    maxGroupSize: MAX_GROUP_SIZE,
    maxGroupSizes: [MAX_GROUP_SIZE, MAX_GROUP_SIZE, MAX_GROUP_SIZE],
  };
  const heap = new Heap();
  const scheduler = new Scheduler(heap, limits.computeUnits);
  const turn = new Turn();
  const machine = { heap, scheduler, turn, launcher: new Launcher(heap, scheduler, turn) };
  const device: BackendDevice<Block, WasmKernel> = {
    target: 'wasm',
    features: ['f64', 'atomics64'],
    limits,
    allocate: (byteLength, initial) => heap.allocate(byteLength, initial),
    free: (block) => heap.free(block),
    load: (kernel, entry) => loadKernel(heap, kernel, entry),
    unload(kernel) {
      scheduler.forget(kernel);
      heap.free(kernel.tables);
    },
    createQueue: (options) => new WasmQueue(machine, options),
    close: () => scheduler.close(),
  };
  dropped.register(device, scheduler);
  return device;
}
