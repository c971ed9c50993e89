/** Commands that are checked and packed once, and run many times. */
import type { DeviceEvent, ReplayOptions } from './api.ts';
import type { Completion, Order } from './backend.ts';
import { MAX_BATCH, type Batch } from './batch.ts';
import { describeValue } from './errors.ts';
import { PortableEvent } from './event.ts';
import { checkOptionNames } from './option-names.ts';
import type { PortableQueue } from './queue.ts';
import type { Resource } from './resources.ts';
import { MARKER, type CommandSink, type Work } from './work.ts';

const ORDERS: Record<'launch' | 'other', Order> = {
  launch: { tracked: false, after: [] },
  other: { tracked: true, after: [] },
};

export class PortableRecording implements CommandSink {
  readonly #queue: PortableQueue;
  #commands: Work[] | undefined = [];
  /** With their owners, which must not be collected. */
  readonly #resources = new Map<Resource, object>();
  /** What a recorded command gives: it has not run, so there is nothing to wait for. */
  readonly #placeholder = new PortableEvent(undefined, 0);

  constructor(queue: PortableQueue) {
    this.#queue = queue;
    this.#placeholder.end(new Error('The command was recorded, not run. Await replay() instead.'));
  }

  use(resource: Resource, owner: object): void {
    this.#resources.set(resource, owner);
  }

  issue(work: Work, waitFor: readonly DeviceEvent[] | undefined): PortableEvent {
    if (work.kind === 'read' || work.kind === 'replay') {
      throw new Error(`A ${work.kind} cannot be recorded. Do it outside record().`);
    }
    if (waitFor?.some((event) => event !== this.#placeholder)) {
      throw new Error(
        'A recorded command cannot wait for an outside event. Give waitFor to replay().',
      );
    }
    if (work.kind !== 'marker' && work.kind !== 'barrier')
      this.#commands!.push(work.keep?.(true) ?? work);
    return this.#placeholder;
  }

  replay(options: ReplayOptions = {}): PortableEvent {
    checkOptionNames('replay', options, ['times', 'waitFor']);
    const { times = 1, waitFor } = options;
    const queue = this.#queue;
    const commands = this.#commands;
    queue.checkOpen();
    if (!commands) throw new Error('The recording has been disposed.');
    if (!Number.isSafeInteger(times) || times < 0) {
      throw new RangeError(`times must be a whole number from 0, not ${describeValue(times)}.`);
    }
    for (const [resource, owner] of this.#resources) {
      const problem = resource.isReleased ? 'has been disposed' : resource.unavailable;
      if (problem) throw new Error(`The recording uses ${describeValue(owner)} that ${problem}.`);
      queue.sink.use(resource, owner);
    }
    const count = times * commands.length;
    const work =
      count > 0 ? new Replay(commands, count, Boolean(queue.stream.options.profiling)) : MARKER;
    return queue.sink.issue(work, waitFor);
  }

  dispose(): void {
    this.#commands = undefined;
    this.#resources.clear();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }
}

/** `count` commands, round and round, submitted a batch at a time. */
class Replay implements Work {
  readonly kind = 'replay';
  readonly prints: boolean;
  readonly #commands: readonly Work[];
  readonly #count: number;
  readonly #isProfiling: boolean;
  /** The commands of one batch. A log or a time belongs to a single command. */
  readonly #partSize: number;
  #done = 0;

  constructor(commands: readonly Work[], count: number, isProfiling: boolean) {
    this.#commands = commands;
    this.#count = count;
    this.#isProfiling = isProfiling;
    this.prints = commands.some((command) => command.prints);
    this.#partSize = this.prints || isProfiling ? 1 : MAX_BATCH;
  }

  prepare(mayBlock: boolean): Promise<void> | undefined {
    if (this.#done > 0) return undefined;
    let preparing: Promise<void> | undefined;
    for (const command of this.#commands) preparing = command.prepare?.(mayBlock) ?? preparing;
    return preparing;
  }

  hasLaterParts(): boolean {
    return this.#count - this.#done > this.#partSize;
  }

  nextSize(): number {
    return Math.min(this.#count - this.#done, this.#partSize);
  }

  submit(batch: Batch, first: Order, event: PortableEvent): Completion | undefined {
    const start = this.#done;
    const end = (this.#done += this.nextSize());
    let last: Completion | undefined;
    for (let at = start; at < end; at++) {
      const command = this.#commands[at % this.#commands.length]!;
      const isFirstNeeded = at === start && (this.#isProfiling || first.after.length > 0);
      const order = isFirstNeeded ? first : ORDERS[command.kind === 'launch' ? 'launch' : 'other'];
      if (last) batch.adopt(last);
      last = command.submit(batch, order, event);
    }
    return last;
  }
}
