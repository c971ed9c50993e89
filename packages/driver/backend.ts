/**
 * What a back end provides. It only moves bytes and starts threads: the portable layer has checked
 * every argument, and owns wait lists, faults, prints, back-pressure and the lifetime of memory.
 */
import type { CompiledKernel, Entry, Feature, Target } from '../dsl/format.ts';
import type { CommandTimes, DeviceInfo, DeviceLimits, DeviceOptions, QueueOptions } from './api.ts';

export type Triple = readonly [x: number, y: number, z: number];

/** A device that can be opened. Finding one must be cheap: no threads, no context. */
export interface Adapter {
  readonly info: DeviceInfo;
  /** For a device that is known to give wrong answers. It comes last, and is never the default. */
  readonly isUnreliable?: boolean;
  open(options: DeviceOptions): BackendDevice | Promise<BackendDevice>;
}

/** `M` and `K` are the back end's own types for memory and for a loaded kernel. */
export interface BackendDevice<M = unknown, K = unknown> {
  readonly target: Target;
  readonly features: readonly Feature[];
  readonly limits: DeviceLimits;
  /** For a CPU runtime that vectorises across a group itself, and so wants the form that GPUs get. */
  readonly prefersScalar?: boolean;
  /** For a CPU runtime that cannot be trusted with the barriers of the form that GPUs get. */
  readonly mishandlesBarriers?: boolean;
  /** Whether queues honour `Order.after`. If not, it stays empty and queues must run in order. */
  readonly waitsOnDevice?: boolean;
  /**
   * At least one byte, holding `initial` and then zeros, ready for any queue. Gives `undefined` when
   * memory is short; garbage is then collected and it is asked again.
   */
  allocate(byteLength: number, initial?: Uint8Array): M | undefined;
  /** Called once no unfinished command uses `memory`. */
  free(memory: M): void;
  load(kernel: CompiledKernel, entry: Entry): K;
  /** For a slow `load`, which is then used only when too many commands are waiting for this. */
  loadAsync?(kernel: CompiledKernel, entry: Entry): Promise<K>;
  /** Another copy of a loaded kernel, for a recording, where a kernel remembers its arguments. */
  clone?(kernel: K): K;
  /** Called once no unfinished command uses `kernel`. */
  unload?(kernel: K): void;
  /** The largest group that a loaded kernel allows, where that can be below the device's limit. */
  maxGroupSize?(kernel: K): number;
  createQueue(options: QueueOptions): BackendQueue<M, K>;
  /** Called last, when all queues are disposed and all memory is freed. */
  close(): void | Promise<void>;
}

/** One run of a kernel. Its arrays are indexed like `Entry.slots`. */
export interface Launch<M = unknown, K = unknown> {
  readonly kind: 'launch';
  readonly kernel: K;
  /** The bits of value slot `i` are word `2 * i`, and word `2 * i + 1` too for 64 bits. */
  readonly words: Int32Array;
  /** The memory of a memory slot; `undefined` for local and scratch memory. */
  readonly memories: readonly (M | undefined)[];
  /** Where a subarray starts in its memory. Code with `start` slots adds this itself. */
  readonly byteOffsets: readonly number[];
  /** The size of a memory slot, local and scratch memory included. */
  readonly byteLengths: readonly number[];
  /** The threads to start, by `Entry.mapping`: never zero, and a multiple of `threadGroup`. */
  readonly threads: Triple;
  /** The hardware group: the launch's group under the `item` mapping, otherwise one thread. */
  readonly threadGroup: Triple;
}

/** Some bytes of device memory, never none. */
export interface Span<M = unknown> {
  readonly memory: M;
  readonly byteOffset: number;
  readonly byteLength: number;
}

export type Command<M = unknown, K = unknown> =
  | Launch<M, K>
  | { readonly kind: 'write'; readonly to: Span<M>; readonly bytes: Uint8Array }
  /** `into` stays referenced, and is not looked at, until the command's `finish`. */
  | { readonly kind: 'read'; readonly from: Span<M>; readonly into: Uint8Array }
  /** The spans are equally long and do not overlap. */
  | { readonly kind: 'copy'; readonly from: Span<M>; readonly to: Span<M> }
  /** `pattern` is one element, of any size that divides the span's offset and length. */
  | { readonly kind: 'fill'; readonly to: Span<M>; readonly pattern: Uint8Array }
  /** Ends after all earlier commands. A barrier also holds back later ones. */
  | { readonly kind: 'marker' | 'barrier' };

export interface Order {
  /** Whether `submit` must give a `Completion`. */
  readonly tracked: boolean;
  readonly after: readonly Completion[];
}

export interface BackendQueue<M = unknown, K = unknown> {
  /**
   * Runs a command, now or later. The caller reuses a `Launch`, its arrays and a write's `bytes`
   * after the call, so copy what must outlive it. Throwing fails this command alone. To fail it
   * later, give a `Completion` even when it is not tracked.
   */
  submit(command: Command<M, K>, order: Order): Completion | undefined;
  /** Makes sure that all submitted commands start. Called before any wait. */
  flush?(): void;
  /** A hint that many commands are coming at once. They need not start before the next `flush`. */
  gather?(): void;
  /** For a device whose unfinished commands would hang or crash an exit: the process is exiting. */
  abandon?(): void;
  /** Called once all commands have ended. */
  dispose(): void;
}

export interface Outcome {
  readonly error?: Error;
  /** Needed on a profiling queue only. */
  readonly times?: CommandTimes;
  /** Anything to keep for as long as the command's event is referred to. */
  readonly remains?: unknown;
}

/** The progress of one command. A failed command has ended too. */
export interface Completion {
  status(): 'queued' | 'running' | 'ended';
  /** Resolves at the end, and keeps the process alive until then. Never rejects. */
  wait(): Promise<void>;
  /**
   * Blocks the thread until the end, even during a `wait`: for back-pressure, and at exit. It gives
   * up once `now()` of clock.ts passes `deadline`.
   */
  block(deadline?: number): void;
  /** Called once, after the end; the last call on this object. */
  finish(): Outcome;
}
