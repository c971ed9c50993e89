/**
 * Consecutive commands that the host learns about together. Launches then need no event of the back
 * end's, and one small read at the end brings the fault records of them all.
 */
import { FAULT_RECORD, LOG_WORDS, type CompiledKernel } from '../dsl/format.ts';
import type { BackendDevice, BackendQueue, Command, Completion, Order } from './backend.ts';
import { toError } from './errors.ts';
import type { PortableEvent } from './event.ts';
import { bytesOf } from './host-arrays.ts';
import { decodeFault, printLog } from './reports.ts';

export const MAX_BATCH = 256;
const RECORD_BYTES = 4 * FAULT_RECORD.words;
/** The first record's place is taken by the word that any fault sets. */
const FAULT_BYTES = (MAX_BATCH + 1) * RECORD_BYTES;
export const TRACKED: Order = { tracked: true, after: [] };

/** Memory that kernels report in. */
export interface Report {
  readonly memory: unknown;
  readonly byteLength: number;
}

/** Zeroed memory for reports, which a queue's batches use in turn. */
export class ReportMemory {
  readonly #native: BackendDevice;
  readonly #spares: Report[] = [];

  constructor(native: BackendDevice) {
    this.#native = native;
  }

  take(byteLength: number): Report {
    const place = this.#spares.findLastIndex((spare) => spare.byteLength === byteLength);
    if (place >= 0) return this.#spares.splice(place, 1)[0]!;
    // Not through `Resources`, which may drain queues to find room, this one included.
    const memory = this.#native.allocate(byteLength);
    if (memory !== undefined) return { memory, byteLength };
    throw new RangeError(
      `The device is out of memory: a launch needs ${byteLength} bytes for its checks or prints.`,
    );
  }

  /** Memory that was written is dropped: that is rare, and new memory is zeroed without a command. */
  give(report: Report, isZero: boolean): void {
    if (isZero) this.#spares.push(report);
    else this.#native.free(report.memory);
  }

  free(): void {
    for (const { memory } of this.#spares.splice(0)) this.#native.free(memory);
  }
}

export class Batch {
  readonly queue: BackendQueue;
  readonly events: PortableEvent[] = [];
  /** Ends after all the commands. A closed batch without one has ended. */
  end: Completion | undefined;
  /** Its commands, of which an event may stand for many. */
  size = 0;
  isWatched = false;
  faults: Report | undefined;
  log: { report: Report; kernel: CompiledKernel; used: Uint32Array } | undefined;
  readonly #memory: ReportMemory;
  /** The launch behind each fault record. */
  readonly #checked: PortableEvent[] = [];
  readonly #checkedKernels: CompiledKernel[] = [];
  #records: Int32Array | undefined;
  #logWords: Uint32Array | undefined;
  readonly #own: Completion[] = [];
  #error: Error | undefined;

  constructor(queue: BackendQueue, memory: ReportMemory) {
    this.queue = queue;
    this.#memory = memory;
  }

  get hasEnded(): boolean {
    return (this.end?.status() ?? 'ended') === 'ended';
  }

  /** The word of `faults` at which the record for a launch starts. */
  claimRecord(event: PortableEvent, kernel: CompiledKernel): number {
    this.faults ??= this.#memory.take(FAULT_BYTES);
    event.mayFault = true;
    this.#checkedKernels.push(kernel);
    return this.#checked.push(event) * FAULT_RECORD.words;
  }

  /** Takes on a command that has no event of its own. Its failure is that of the whole batch. */
  adopt(completion: Completion): void {
    this.#own.push(completion);
  }

  claimLog(kernel: CompiledKernel): Report {
    this.log = { report: this.#memory.take(4 * LOG_WORDS), kernel, used: new Uint32Array(1) };
    return this.log.report;
  }

  /** `isOrdered` says whether the back end runs commands in order by itself. */
  close(isOrdered: boolean): void {
    this.end = this.events.at(-1)!.completion;
    const add = (command: Command): void => {
      const order = isOrdered || !this.end ? TRACKED : { tracked: true, after: [this.end] };
      this.#own.push((this.end = this.queue.submit(command, order)!));
    };
    try {
      if (this.faults) {
        this.#records = new Int32Array((this.#checked.length + 1) * FAULT_RECORD.words);
        add(readOf(this.faults, this.#records));
      }
      if (this.log) add(readOf(this.log.report, this.log.used));
      if (!this.end) add({ kind: 'marker' });
    } catch (error) {
      this.#error = toError(error);
      // Transfers that are under way still use host memory.
      this.end ??=
        this.events.findLast((event) => event.completion)?.completion ?? this.#own.at(-1);
    }
    try {
      this.queue.flush?.();
    } catch (error) {
      this.#error ??= toError(error);
    }
  }

  /** Once `end` has ended: starts to read what was printed, if anything, which moves `end` on. */
  fetchLog(): boolean {
    const { log } = this;
    if (!log || this.#logWords) return false;
    this.#finishOwn();
    if (!log.used[0] || this.#error) return false;
    this.end = undefined;
    this.#logWords = new Uint32Array(Math.min(log.used[0] + 1, LOG_WORDS));
    try {
      this.#own.push((this.end = this.queue.submit(readOf(log.report, this.#logWords), TRACKED)!));
      this.queue.flush?.();
    } catch (error) {
      this.#error = toError(error);
    }
    this.isWatched = false;
    return true;
  }

  /** Once `end` has ended for good: prints, and sets the error and times of each event. */
  collect(): void {
    this.#finishOwn();
    if (this.log) this.#print(this.log);
    if (this.faults) this.#memory.give(this.faults, this.#error ? false : !this.#findFaults());
    for (const event of this.events) {
      const outcome = event.completion?.finish();
      event.completion = undefined;
      event.measure(outcome?.times);
      event.remains = outcome?.remains;
      event.error ??= outcome?.error ?? this.#error;
    }
  }

  /** What a read brings may arrive only with this. */
  #finishOwn(): void {
    for (const completion of this.#own.splice(0)) {
      const { error } = completion.finish();
      this.#error ??= error;
    }
  }

  #findFaults(): boolean {
    const records = this.#records!;
    let isAny = records[0] !== 0;
    for (let index = 0; index < this.#checked.length; index++) {
      const start = (index + 1) * FAULT_RECORD.words;
      if (records[start + FAULT_RECORD.site] === 0) continue;
      const record = records.subarray(start, start + FAULT_RECORD.words);
      this.#checked[index]!.error ??= decodeFault(this.#checkedKernels[index]!, record);
      isAny = true;
    }
    return isAny;
  }

  #print({ report, kernel, used: [used = 0] }: NonNullable<Batch['log']>): void {
    try {
      if (this.#logWords && !this.#error) printLog(kernel, used, this.#logWords);
    } catch (error) {
      this.#error = toError(error);
    } finally {
      this.#memory.give(report, used === 0 && !this.#error);
    }
  }
}

function readOf({ memory }: Report, into: ArrayBufferView): Command {
  const from = { memory, byteOffset: 0, byteLength: into.byteLength };
  return { kind: 'read', from, into: bytesOf(into) };
}
