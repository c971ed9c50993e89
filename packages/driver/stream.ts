/**
 * The commands of one queue, from issue to end. A command goes straight to the back end unless it
 * must be held on the host: for its kernel's build, for an event that may yet fail, or behind another.
 */
import type { DeviceEvent, QueueOptions } from './api.ts';
import type { BackendDevice, BackendQueue, Completion, Order } from './backend.ts';
import { Backlog, type Held } from './backlog.ts';
import { Batch, MAX_BATCH, ReportMemory, TRACKED } from './batch.ts';
import { busyStreams, markBusy } from './busy.ts';
import { nextTurn, now } from './clock.ts';
import { toError } from './errors.ts';
import { checkEvents, PortableEvent } from './event.ts';
import { Failures } from './failures.ts';
import type { Resource, Resources } from './resources.ts';
import type { CommandSink, Work } from './work.ts';

/** Past this many unfinished commands, issuing one blocks for a moment, which keeps memory flat. */
const MAX_UNFINISHED = 8192;
/** The same for the data of unfinished writes. */
const MAX_STAGED_BYTES = 256 * 2 ** 20;
/**
 * How long one command may keep the thread blocked: to bound the number of commands, and to get
 * memory back. It may be waiting for the host, or for a worker whose death only an event can tell.
 */
const PATIENCE_MS = { commands: 1000, memory: 60_000 };
/** The first batches hold one launch, so that awaiting it does not wait for later ones too. */
const BATCH_SIZES = [1, 1, 1, 4, 16, 64];
/** A replay keeps this many batches under way, and goes on as they end. */
const REPLAY_BATCHES = MAX_UNFINISHED / MAX_BATCH;
/** From this many commands at once, gathering them saves more than it costs. */
const GATHER_SIZE = 32;
const UNTRACKED: Order = { tracked: false, after: [] };
const NO_EVENTS: readonly PortableEvent[] = [];

export class Stream implements CommandSink, Resource {
  readonly byteLength = 0;
  lastUse = 0;
  user: Stream = this;
  isReleased = false;
  readonly native: BackendDevice;
  readonly resources: Resources;
  readonly queue: BackendQueue;
  readonly options: QueueOptions;
  readonly failures = new Failures();
  readonly #reports: ReportMemory;
  readonly #backlog: Backlog;
  /** Whether each command needs an event of the back end's. */
  readonly #tracksAll: boolean;
  #open: Batch | undefined;
  readonly #closed: Batch[] = [];
  #unfinished = 0;
  #stagedBytes = 0;
  /** Whether a launch that prints is under way. Its log is read before anything else is submitted. */
  #isPrinting = false;
  #isFlushDue = false;
  /** What the backlog is already waiting for. */
  readonly #awaited = new WeakSet<object>();
  /** When the thread first blocked for the oldest command, if it has. */
  #blockedSince: number | undefined;

  constructor(native: BackendDevice, resources: Resources, options: QueueOptions) {
    this.native = native;
    this.resources = resources;
    this.options = { ...options };
    this.queue = native.createQueue(options);
    this.#reports = new ReportMemory(native);
    this.#backlog = new Backlog(Boolean(options.outOfOrder));
    this.#tracksAll = Boolean(options.profiling || options.outOfOrder);
  }

  get mayPrint(): boolean {
    return this.#isPrinting || this.#backlog.commands.some(({ work }) => work.prints);
  }

  use(resource: Resource): void {
    if (resource.user !== this) resource.user = resource.lastUse === 0 ? this : undefined;
    resource.lastUse = this.resources.clock + 1;
  }

  issue(work: Work, given: readonly DeviceEvent[] | undefined): PortableEvent {
    const waitFor = given === undefined ? NO_EVENTS : checkEvents(given);
    const event = new PortableEvent(this, (this.lastUse = ++this.resources.clock));
    if (work.stagedBytes) {
      while (this.#stagedBytes > MAX_STAGED_BYTES && this.#blockPatiently('memory'));
      this.#stagedBytes += event.stagedBytes = work.stagedBytes;
    }
    if (this.#unfinished++ === 0) markBusy(this);
    if (this.#backlog.blocks(work) || !this.#trySubmit(event, work, waitFor, false)) {
      this.#backlog.add({ event, work: work.keep?.(false) ?? work, waitFor });
    }
    if (this.#unfinished % MAX_BATCH === 0) this.#keepShort();
    if (!this.#isFlushDue) {
      this.#isFlushDue = true;
      void Promise.resolve().then(this.#flushLater);
    }
    return event;
  }

  /** For a loop that never awaits. Events that end young cost the collector nothing. */
  #keepShort(): void {
    const closed = this.#closed;
    while (closed.length > BATCH_SIZES.length && closed[0]!.hasEnded) this.#retire(closed[0]!);
    if (this.#unfinished < MAX_UNFINISHED) return;
    while (this.#unfinished > MAX_UNFINISHED - MAX_BATCH && this.#blockPatiently('commands'));
  }

  readonly #flushLater = (): void => {
    this.#isFlushDue = false;
    this.flush();
  };

  /** Starts all that was submitted, and watches for its end. */
  flush(): void {
    this.#poll();
    for (const batch of this.#closed) {
      if (!batch.isWatched) void this.#watch(batch);
      if (!this.options.outOfOrder) break;
    }
  }

  async #watch(batch: Batch): Promise<void> {
    batch.isWatched = true;
    await batch.end?.wait();
    // A device that keeps up with a long backlog would otherwise never let the event loop turn.
    if (this.#backlog.commands.length > 0) await nextTurn();
    this.flush();
  }

  /** Takes note of all that has ended, and submits what that lets go, without waiting. */
  #poll(): void {
    this.#closeBatch();
    for (const batch of this.#closed.slice()) {
      if (batch.hasEnded) this.#retire(batch);
      else if (!this.options.outOfOrder) break;
    }
    this.#advance(false);
    this.#closeBatch();
  }

  /** Blocks until all commands have ended, or the rest seem to depend on the host. */
  drain(): void {
    while (this.#unfinished > 0 && this.#blockPatiently('memory'));
  }

  /** Blocks until the kernels of all held commands are built. */
  buildAll(): void {
    for (const { work } of this.#backlog.commands) void work.prepare?.(true);
  }

  drainUntil(deadline: number): void {
    while (this.#unfinished > 0 && this.#blockOnce(deadline) && now() < deadline);
  }

  #blockPatiently(purpose: keyof typeof PATIENCE_MS): boolean {
    this.#blockedSince ??= now();
    const hasProgressed = this.#blockOnce(this.#blockedSince + PATIENCE_MS[purpose]);
    if (hasProgressed) this.#blockedSince = undefined;
    return hasProgressed;
  }

  /** Blocks for the end of a batch, here or in a queue that this one waits for. Says if it came. */
  #blockOnce(deadline: number): boolean {
    this.#advance(true);
    if (this.#closed.length === 0) this.#closeBatch();
    const oldest = this.#closed[0];
    if (!oldest) {
      const other = this.#backlog.commands[0]?.waitFor.find((event) => !event.hasEnded)?.stream;
      return other !== undefined && other !== this && other.#blockOnce(deadline);
    }
    oldest.end?.block(deadline);
    if (!oldest.hasEnded) return false;
    this.#retire(oldest);
    return true;
  }

  /** Waits for all commands, but fails those that wait for an event that only the host can end. */
  settle(): Promise<void> {
    const isStuck = ({ waitFor }: Held): boolean =>
      waitFor.some((other) => !other.stream && !other.hasEnded);
    for (const { event } of this.#backlog.remove(isStuck)) {
      event.error = new Error('The device was closed while the command waited for the host.');
      this.#end(event);
    }
    return this.allEnded();
  }

  /** Resolves when all commands so far have ended. */
  async allEnded(): Promise<void> {
    this.flush();
    const submitted = this.#closed.map((batch) => batch.events.at(-1)!);
    const held = this.#backlog.commands.map(({ event }) => event);
    const events = [...submitted, ...held];
    for (const event of this.options.outOfOrder ? events : events.slice(-1)) await event.ended();
  }

  oldestUnfinished(): number {
    let oldest = this.#backlog.commands[0]?.event.number ?? Infinity;
    for (const batch of this.#closed) {
      oldest = Math.min(oldest, batch.events[0]!.number);
      if (!this.options.outOfOrder) break;
    }
    return Math.min(oldest, this.#open?.events[0]!.number ?? Infinity);
  }

  free(): void {
    this.failures.warn();
    this.#reports.free();
    this.queue.dispose();
  }

  #advance(mayBlock: boolean): void {
    if (this.#backlog.commands.length === 0) return;
    this.#backlog.offer(({ event, work, waitFor }) =>
      this.#trySubmit(event, work, waitFor, mayBlock),
    );
  }

  /** Submits as much of the work as can go, and says whether that was all of it. */
  #trySubmit(
    event: PortableEvent,
    work: Work,
    waitFor: readonly PortableEvent[],
    mayBlock: boolean,
  ): boolean {
    if (!this.#isReady(work, waitFor, mayBlock)) return false;
    while (work.kind === 'replay' && !waitFor.some((other) => other.error)) {
      if (this.#closed.length >= REPLAY_BATCHES) return false;
      if (!work.hasLaterParts?.()) break;
      this.#unfinished++;
      this.#submit(event.part(), work, waitFor);
      if (this.#isPrinting) return false;
    }
    this.#submit(event, work, waitFor);
    return true;
  }

  #isReady(work: Work, waitFor: readonly PortableEvent[], mayBlock: boolean): boolean {
    const preparing = work.prepare?.(mayBlock);
    let isReady = !this.#isPrinting && !preparing;
    if (preparing) this.#resumeAfter(preparing);
    for (const other of waitFor) {
      if (other.hasEnded || this.#canFollow(other)) continue;
      isReady = false;
      this.#resumeAfter(other);
    }
    return isReady;
  }

  #resumeAfter(cause: Promise<void> | PortableEvent): void {
    if (this.#awaited.has(cause)) return;
    this.#awaited.add(cause);
    // Later, since waiting for an event flushes its stream, which may be this one.
    void Promise.resolve()
      .then(() => (cause instanceof PortableEvent ? cause.ended() : cause))
      .then(() => this.flush());
  }

  /** Whether the device itself can order a command after `other`, which no check can fail. */
  #canFollow({ stream, work, completion, mayFault }: PortableEvent): boolean {
    if (!work || mayFault) return false;
    if (stream === this && !this.options.outOfOrder) return true;
    return Boolean(completion && stream?.resources === this.resources && this.native.waitsOnDevice);
  }

  #submit(event: PortableEvent, work: Work, waitFor: readonly PortableEvent[]): void {
    const { kind } = work;
    const size = work.nextSize?.() ?? 1;
    const isSlow = kind === 'launch' || kind === 'replay';
    const most = (isSlow && BATCH_SIZES[this.#closed.length]) || MAX_BATCH;
    if (this.#open && this.#open.size + size > most) this.#closeBatch();
    const batch = (this.#open ??= new Batch(this.queue, this.#reports));
    batch.events.push(event);
    batch.size += size;
    event.work = work;
    try {
      let order = kind === 'launch' && !this.#tracksAll ? UNTRACKED : TRACKED;
      const after = waitFor.length > 0 ? this.#completionsOf(waitFor) : order.after;
      if (after.length > 0) order = { tracked: true, after };
      const isInLongRun = isSlow && most === MAX_BATCH;
      if (size >= GATHER_SIZE || isInLongRun) this.queue.gather?.();
      event.completion = work.submit(batch, order, event);
    } catch (error) {
      event.error ??= toError(error);
    }
    if (batch.log) this.#isPrinting = true;
    const isLast = kind === 'read' || size >= GATHER_SIZE || this.#isPrinting || this.#tracksAll;
    if (isLast) this.#closeBatch();
  }

  /** What the device has to wait for. Throws if one of the events has failed. */
  #completionsOf(waitFor: readonly PortableEvent[]): Completion[] {
    const failed = waitFor.find((other) => other.error);
    if (failed) {
      failed.isObserved = true;
      throw failed.error!;
    }
    return waitFor.flatMap(({ stream, completion }) => {
      if (!completion || (stream === this && !this.options.outOfOrder)) return [];
      // A runtime may wait for ever on a command that its queue has not flushed.
      stream?.queue.flush?.();
      return completion;
    });
  }

  #closeBatch(): void {
    const batch = this.#open;
    if (!batch) return;
    this.#open = undefined;
    this.#closed.push(batch);
    batch.close(!(this.options.outOfOrder && this.native.waitsOnDevice));
  }

  #retire(batch: Batch): void {
    const place = this.#closed.indexOf(batch);
    if (place < 0 || batch.fetchLog()) return;
    this.#closed.splice(place, 1);
    batch.collect();
    if (batch.log) this.#isPrinting = false;
    for (const event of batch.events) this.#end(event);
    this.resources.sweep();
  }

  #end(event: PortableEvent): void {
    event.end();
    this.#blockedSince = undefined;
    this.#stagedBytes -= event.stagedBytes;
    if (event.error) this.failures.add(event);
    if (--this.#unfinished === 0) busyStreams.delete(this);
  }
}
