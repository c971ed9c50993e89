/** Launches of one kernel on one queue. A launch that can start at once allocates only its event. */
import type { LaunchOptions } from './api.ts';
import { binderFor, isLocalSlot, type SlotValues } from './arguments.ts';
import type { Completion, Launch, Order, Triple } from './backend.ts';
import type { Batch } from './batch.ts';
import type { PortableEvent } from './event.ts';
import { checkRequest, planGeometry, volume, type Geometry, type Request } from './geometry.ts';
import type { DeviceKernel } from './kernel.ts';
import { checkArgumentCount, rememberLastRange, type Launcher, type Start } from './launcher.ts';
import { overlapChecker } from './overlaps.ts';
import type { PortableQueue } from './queue.ts';
import { MARKER, type Work } from './work.ts';

const NO_THREADS: Triple = [0, 0, 0];

/** Both the work that a stream holds and the command that a back end gets. */
class LaunchWork implements Work, Launch, SlotValues {
  readonly kind = 'launch';
  kernel: unknown;
  threads = NO_THREADS;
  threadGroup = NO_THREADS;
  readonly words: Int32Array;
  readonly memories: unknown[];
  readonly byteOffsets: number[];
  readonly byteLengths: number[];
  readonly source: DeviceKernel;
  readonly prints: boolean;
  request: Request | undefined;
  /** The request that the slots were last filled for. */
  #planned: Request | undefined;
  #groupSize = 0;
  readonly #isRecorded: boolean;
  /** The command that this last ran in. Its runs within one part of a replay share a fault record. */
  #event: PortableEvent | undefined;
  readonly #faults: number;
  readonly #record: number;
  readonly #log: number;
  /** The slots of local and scratch memory. */
  readonly #locals: readonly number[];

  constructor(source: DeviceKernel, from?: LaunchWork, isRecorded = false) {
    const { slots } = source.entry;
    this.source = source;
    this.request = from?.request;
    this.words = from?.words.slice() ?? new Int32Array(2 * slots.length);
    this.memories = from?.memories.slice() ?? slots.map(() => undefined);
    this.byteOffsets = from?.byteOffsets.slice() ?? slots.map(() => 0);
    this.byteLengths = from?.byteLengths.slice() ?? slots.map(() => 0);
    this.#faults = slots.findIndex((slot) => slot.kind === 'faults');
    this.#record = slots.findIndex((slot) => slot.kind === 'faultRecord');
    this.#log = slots.findIndex((slot) => slot.kind === 'log');
    this.prints = this.#log >= 0;
    this.#isRecorded = isRecorded;
    this.#locals = from
      ? from.#locals
      : slots.flatMap((slot, at) => (isLocalSlot(slot, source.compiled.params) ? [at] : []));
  }

  prepare(mayBlock: boolean): Promise<void> | undefined {
    return this.source.prepare(mayBlock);
  }

  keep(isRecorded: boolean): Work {
    return new LaunchWork(this.source, this, isRecorded);
  }

  submit(batch: Batch, order: Order, event: PortableEvent): Completion | undefined {
    const { source, request } = this;
    if (request !== this.#planned) {
      const { native, maxGroupSize } = source.load();
      const { compiled, entry, device } = source;
      this.kernel ??= this.#isRecorded ? source.cloneFor(this) : native;
      this.#place(planGeometry(compiled, entry, request!, device.limits, maxGroupSize));
      this.#planned = request;
    }
    this.#checkLocalMemory();
    if (this.#faults >= 0 && event !== this.#event) {
      const word = batch.claimRecord(event, source.compiled);
      this.#event = event;
      this.memories[this.#faults] = batch.faults!.memory;
      this.byteLengths[this.#faults] = batch.faults!.byteLength;
      if (this.#record >= 0) this.words[2 * this.#record] = word;
    }
    if (this.#log >= 0) {
      const log = batch.claimLog(source.compiled);
      this.memories[this.#log] = log.memory;
      this.byteLengths[this.#log] = log.byteLength;
    }
    return batch.queue.submit(this, order);
  }

  /** What a group of that size needs, with the arguments as they are. */
  localBytes(groupSize: number): number {
    const { slots, localBytes } = this.source.entry;
    let bytes = localBytes;
    for (const at of this.#locals) {
      const slot = slots[at]!;
      bytes += slot.kind === 'scratch' ? slot.bytesPerItem * groupSize : this.byteLengths[at]!;
    }
    return bytes;
  }

  #place(geometry: Geometry): void {
    this.#groupSize = volume(geometry.group);
    this.threads = geometry.threads;
    this.threadGroup = geometry.threadGroup;
    this.source.entry.slots.forEach((slot, at) => {
      if ('axis' in slot) this.words[2 * at] = geometry[slot.kind][slot.axis];
      else if (slot.kind === 'runLength') this.words[2 * at] = geometry.runLength;
      else if (slot.kind === 'scratch') {
        this.byteLengths[at] = slot.bytesPerItem * this.#groupSize;
      }
    });
  }

  #checkLocalMemory(): void {
    const { device, compiled } = this.source;
    const bytes = this.localBytes(this.#groupSize);
    if (bytes <= device.limits.localBytes) return;
    throw new RangeError(
      `${compiled.name} needs ${bytes} bytes of local memory for a group, but the localBytes of ${device.name} is ${device.limits.localBytes}. Use less, or a smaller group.`,
    );
  }
}

type Starter = (request: Request, waitFor: LaunchOptions['waitFor']) => Start;

function createStarter(queue: PortableQueue, kernel: DeviceKernel): Starter {
  const { device, compiled, entry, withoutScratch } = kernel;
  const { limits } = device;
  const work = new LaunchWork(kernel);
  const binders = compiled.params.map((_, index) =>
    binderFor(device, compiled, entry.slots, index),
  );
  const checkOverlaps = overlapChecker(compiled, entry.slots);
  const fallback = withoutScratch && createStarter(queue, withoutScratch);
  return (request, waitFor) => {
    const groupSize = fallback
      ? volume(planGeometry(compiled, entry, request, limits, limits.maxGroupSize).group)
      : 0;
    return (...args) => {
      queue.checkOpen();
      checkArgumentCount(compiled, args.length);
      const { sink } = queue;
      for (let index = 0; index < args.length; index++) {
        const buffer = binders[index]!(args[index], work);
        if (buffer) sink.use(buffer.storage, buffer);
      }
      checkOverlaps(work);
      if (fallback && work.localBytes(groupSize) > limits.localBytes)
        return fallback(request, waitFor)(...args);
      work.request = request;
      return sink.issue(volume(request.range) === 0 ? MARKER : work, waitFor);
    };
  };
}

export function createLauncher(queue: PortableQueue, kernel: DeviceKernel): Launcher {
  return rememberLastRange(
    (sizes) => checkRequest(kernel.compiled, kernel.device.limits, sizes),
    createStarter(queue, kernel),
  );
}
