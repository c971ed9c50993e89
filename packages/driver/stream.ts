/**
 * The commands of one queue, from issue to end. A command goes straight to the back end unless it
 * must be held on the host: for its kernel's build, for an event that may yet fail, or behind another.
 */
import type { DeviceEvent, QueueOptions } from './api.ts';
import type { BackendQueue, Completion, Order } from './backend.ts';
import { Batch, MAX_BATCH, ReportMemory, TRACKED } from './batch.ts';
import type { PortableDevice } from './device.ts';
import { describeValue, isObject, toError } from './errors.ts';
import { PortableEvent } from './event.ts';
import { Failures } from './failures.ts';
import type { Resource } from './resources.ts';
import { BARRIER, MARKER, type CommandSink, type Work } from './work.ts';

/** Past this many unfinished commands, issuing one blocks for a moment, which keeps memory flat. */
const MAX_UNFINISHED = 8192;
/** The first batches hold one launch, so that awaiting it does not wait for later ones too. */
const BATCH_SIZES = [1, 1, 1, 4, 16, 64];
const UNTRACKED: Order = { tracked: false, after: [] };
const NO_EVENTS: readonly PortableEvent[] = [];

interface Held {
  readonly event: PortableEvent;
  readonly work: Work;
  readonly waitFor: readonly PortableEvent[];
}

export class Stream implements CommandSink, Resource {
  readonly byteLength = 0;
  lastUse = 0;
  isReleased = false;
  readonly options: QueueOptions;
  readonly queue: BackendQueue;
  readonly failures = new Failures();
  readonly #device: PortableDevice;
  readonly #reports: ReportMemory;
  /** Whether each command needs an event of the back end's. */
  readonly #tracksAll: boolean;
  #held: Held[] = [];
  #open: Batch | undefined;
  #closed: Batch[] = [];
  #unfinished = 0;
  /** Whether a launch that prints is under way. Its log is read before anything else is submitted. */
  #isPrinting = false;
  #isFlushDue = false;
  readonly #awaited = new WeakSet<object>();

  constructor(device: PortableDevice, queue: BackendQueue, options: QueueOptions) {
    this.#device = device;
    this.queue = queue;
    this.options = { profiling: options.profiling, outOfOrder: options.outOfOrder };
    this.#reports = new ReportMemory(device);
    this.#tracksAll = Boolean(options.profiling || options.outOfOrder);
  }

  checkOpen(): void {
    this.#device.checkOpen();
    if (this.isReleased) throw new Error('The queue has been disposed.');
  }

  use(resource: Resource): void {
    resource.lastUse = this.#device.clock + 1;
  }

  issue(work: Work = MARKER, given?: readonly DeviceEvent[]): PortableEvent {
    const waitFor = given === undefined ? NO_EVENTS : checkEvents(given);
    const event = new PortableEvent(this, (this.lastUse = ++this.#device.clock));
    if (this.#unfinished++ === 0) this.#device.busy.add(this);
    const isNext = this.#held.length === 0 || (this.options.outOfOrder && !this.#isFenced(work));
    if (isNext && this.#isReady(work, waitFor)) this.#submit(event, work, waitFor);
    else this.#held.push({ event, work: work.keep?.() ?? work, waitFor });
    if (this.#unfinished > MAX_UNFINISHED) this.drain(MAX_UNFINISHED - MAX_BATCH);
    if (!this.#isFlushDue) {
      this.#isFlushDue = true;
      queueMicrotask(this.#flushLater);
    }
    return event;
  }

  readonly #flushLater = (): void => {
    this.#isFlushDue = false;
    this.flush();
  };

  /** Starts all that was submitted, and watches for its end. */
  flush(): void {
    this.poll();
    for (const batch of this.options.outOfOrder ? this.#closed : this.#closed.slice(0, 1)) {
      if (batch.isWatched) continue;
      batch.isWatched = true;
      void Promise.resolve(batch.end?.wait()).then(() => this.flush());
    }
  }

  /** Takes note of all that has ended, without waiting. */
  poll(): void {
    for (let before = -1; before !== this.#unfinished;) {
      before = this.#unfinished;
      this.#advance(false);
      this.#closeBatch();
      for (const batch of this.#closed.slice()) {
        if ((batch.end?.status() ?? 'ended') === 'ended') this.#retire(batch);
        else if (!this.options.outOfOrder) break;
      }
    }
  }

  /** Blocks until at most `left` commands are unfinished, or the rest depend on the host. */
  drain(left = 0): void {
    while (this.#unfinished > left) {
      this.#advance(true);
      if (this.#closed.length === 0) this.#closeBatch();
      const oldest = this.#closed[0];
      if (!oldest) return;
      oldest.end?.block();
      this.#retire(oldest);
    }
  }

  /** Waits for all commands, failing those that wait for an event that only the host can end. */
  async settle(): Promise<void> {
    this.#held = this.#held.filter(({ event, waitFor }) => {
      if (waitFor.every((other) => other.stream || other.hasEnded)) return true;
      this.#end(
        event,
        new Error('The device was closed while the command waited for a user event.'),
      );
      return false;
    });
    await Promise.all(this.#unfinishedEvents().map((event) => event.ended()));
  }

  oldestUnfinished(): number {
    let oldest = this.#held[0]?.event.number ?? Infinity;
    for (const batch of this.#closed) {
      oldest = Math.min(oldest, batch.events[0]!.number);
      if (!this.options.outOfOrder) break;
    }
    return Math.min(oldest, this.#open?.events[0]?.number ?? Infinity);
  }

  /** Resolves when all commands so far have ended. */
  async allEnded(): Promise<void> {
    const events = this.#unfinishedEvents();
    await Promise.all(events.map((event) => event.ended()));
  }

  free(): void {
    this.failures.warn();
    this.#reports.free();
    this.queue.dispose();
  }

  /** Enough events that when they have ended, all have. */
  #unfinishedEvents(): PortableEvent[] {
    const batches = this.#open ? [...this.#closed, this.#open] : this.#closed;
    const submitted = batches.flatMap((batch) => batch.events.slice(-1));
    return [...submitted, ...this.#held.map(({ event }) => event)];
  }

  /** Whether an out-of-order command must stay behind those that are held. */
  #isFenced(work: Work): boolean {
    if (work === MARKER || work === BARRIER) return true;
    return this.#held.some((held) => held.work === BARRIER);
  }

  #isReady(work: Work, waitFor: readonly PortableEvent[], mayBlock = false): boolean {
    const preparing = work.prepare?.();
    let isReady = !this.#isPrinting && (mayBlock || !preparing);
    if (preparing) this.#resumeAfter(preparing, () => preparing);
    for (const other of waitFor) {
      if (other.hasEnded || this.#canFollow(other)) continue;
      isReady = false;
      this.#resumeAfter(other, () => Promise.resolve().then(() => other.ended()));
    }
    return isReady;
  }

  #resumeAfter(cause: object, wait: () => Promise<void>): void {
    if (this.#awaited.has(cause)) return;
    this.#awaited.add(cause);
    void wait().then(() => this.flush());
  }

  /** Whether the device itself can order a command after `other`, which no check can fail. */
  #canFollow(other: PortableEvent): boolean {
    if (!other.stream || !other.completion || other.isChecked) return false;
    return other.stream.#device === this.#device && this.#device.native.waitsOnDevice === true;
  }

  /** Submits the held commands that can go. */
  #advance(mayBlock: boolean): void {
    if (this.#held.length === 0) return;
    const held = this.#held;
    const kept: Held[] = [];
    let next = 0;
    for (; next < held.length; next++) {
      const { event, work, waitFor } = held[next]!;
      const isBehind = kept.length > 0 && (work === MARKER || work === BARRIER);
      if (!isBehind && this.#isReady(work, waitFor, mayBlock)) this.#submit(event, work, waitFor);
      else if (this.options.outOfOrder && work !== BARRIER) kept.push(held[next]!);
      else break;
    }
    if (next > kept.length) this.#held = kept.concat(held.slice(next));
  }

  #submit(event: PortableEvent, work: Work, waitFor: readonly PortableEvent[]): void {
    const isLaunch = work.kind === 'launch';
    if (isLaunch && this.#open) {
      const most = BATCH_SIZES[this.#closed.length] ?? MAX_BATCH;
      if (this.#open.events.length >= most) this.#closeBatch();
    }
    const batch = (this.#open ??= new Batch(this.queue, this.#reports));
    batch.events.push(event);
    event.work = work;
    try {
      let order = isLaunch && !this.#tracksAll ? UNTRACKED : TRACKED;
      if (waitFor.length > 0) order = { tracked: true, after: this.#completionsOf(waitFor) };
      event.completion = work.submit(batch, order, event);
    } catch (error) {
      event.error = toError(error);
      event.isChecked = true;
    }
    if (batch.log) this.#isPrinting = true;
    const isAwaited = work.kind === 'read' || batch.log;
    if (isAwaited || this.#tracksAll || batch.events.length === MAX_BATCH) this.#closeBatch();
  }

  #completionsOf(waitFor: readonly PortableEvent[]): Completion[] {
    const failed = waitFor.find((other) => other.error);
    if (failed) {
      failed.isObserved = true;
      throw failed.error!;
    }
    // A runtime may wait for ever on a command that its queue has not flushed.
    for (const other of waitFor) if (other.completion) other.stream?.queue.flush?.();
    return waitFor.flatMap((other) => other.completion ?? []);
  }

  #closeBatch(): void {
    const batch = this.#open;
    if (!batch) return;
    this.#open = undefined;
    this.#closed.push(batch);
    batch.close(!(this.options.outOfOrder && this.#device.native.waitsOnDevice));
  }

  #retire(batch: Batch): void {
    const place = this.#closed.indexOf(batch);
    if (place < 0) return;
    this.#closed.splice(place, 1);
    batch.collect();
    if (batch.log) this.#isPrinting = false;
    for (const event of batch.events) this.#end(event);
    this.#device.resources.sweep();
  }

  #end(event: PortableEvent, error?: Error): void {
    event.end(error);
    if (event.error) this.failures.add(event);
    if (--this.#unfinished === 0) this.#device.busy.delete(this);
  }
}

function checkEvents(given: unknown): PortableEvent[] {
  if (!Array.isArray(given)) {
    throw new TypeError(`waitFor must be an array of events, not ${describeValue(given)}.`);
  }
  return given.map((event: unknown) => {
    if (event instanceof PortableEvent) return event;
    if (!isObject(event) || typeof event.then !== 'function') {
      throw new TypeError(`waitFor must hold events, not ${describeValue(event)}.`);
    }
    // An event of another copy of the package, or any promise.
    const proxy = new PortableEvent(undefined, 0);
    Promise.resolve(event).then(
      () => proxy.end(),
      (error: unknown) => proxy.end(toError(error)),
    );
    return proxy;
  });
}
