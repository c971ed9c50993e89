import type { CommandTimes } from '../api.ts';
import type { Completion, Outcome } from '../backend.ts';
import { nextTurn, now, POLL_MS, pollUntil, sleep } from '../clock.ts';
import { toError } from '../errors.ts';
import type { Pointer } from './binding.ts';
import { ERROR, FLAG } from './constants.ts';
import type { Context } from './context.ts';

/** A wait asks at every turn of the event loop for this long, and then lets the thread sleep. */
const EAGER_MS = 1;

/** Reuses `CUevent`s, and turns the timed ones into nanoseconds. */
export class Events {
  readonly context: Context;
  readonly #spares = { timed: [] as Pointer[], plain: [] as Pointer[] };
  /** An event whose time on the host's clock is known, since CUDA tells only differences. */
  #origin: { readonly event: Pointer; readonly time: bigint } | undefined;

  constructor(context: Context) {
    this.context = context;
  }

  /** An event that ends after all that is now in `stream`. The context must be current. */
  record(kind: 'timed' | 'plain', stream: Pointer): Pointer {
    const { driver } = this.context;
    const flags = FLAG.eventBlockingSync | (kind === 'timed' ? 0 : FLAG.eventDisableTiming);
    const event = this.#spares[kind].pop() ?? driver.word('cuEventCreate', flags);
    try {
      driver.call('cuEventRecord', event, stream);
    } catch (error) {
      this.give(kind, event);
      throw error;
    }
    return event;
  }

  give(kind: 'timed' | 'plain', event: Pointer): void {
    this.#spares[kind].push(event);
  }

  /** Must come before any event that `times` is asked about. */
  startClock(): void {
    if (this.#origin) return;
    const driver = this.context.enter();
    const event = this.record('timed', this.context.stream);
    this.#origin = { event, time: process.hrtime.bigint() };
    driver.call('cuEventSynchronize', event);
  }

  times({ event: start, time }: Start, end: Pointer): CommandTimes {
    const driver = this.context.enter();
    const between = (from: Pointer, to: Pointer): bigint =>
      BigInt(Math.round(1e6 * driver.float('cuEventElapsedTime_v2', from, to)));
    const started = this.#origin!.time + between(this.#origin!.event, start);
    // The two clocks drift apart.
    const queued = time < started ? time : started;
    return { queued, submitted: queued, started, ended: started + between(start, end) };
  }

  free(): void {
    const { timed, plain } = this.#spares;
    for (const event of [...timed, ...plain, ...(this.#origin ? [this.#origin.event] : [])])
      this.context.destroy('cuEventDestroy_v2', event);
  }
}

/** The beginning of a profiled command: an event before it, and the host's time. */
export interface Start {
  readonly event: Pointer;
  readonly time: bigint;
}

/** What a command has left to do on the host once it has ended. */
export type Aftermath = (succeeded: boolean) => void;

/** The end of a command. It is polled: a wait on a pool thread would have no current context. */
export class NativeEvent implements Completion {
  readonly id: Pointer;
  readonly #events: Events;
  readonly #start: Start | undefined;
  readonly #aftermath: Aftermath | undefined;
  #status: number = ERROR.notReady;

  constructor(events: Events, stream: Pointer, start?: Start, aftermath?: Aftermath) {
    this.id = events.record(start ? 'timed' : 'plain', stream);
    this.#events = events;
    this.#start = start;
    this.#aftermath = aftermath;
    events.context.commandStarted();
  }

  status(): ReturnType<Completion['status']> {
    this.#ask('cuEventQuery');
    return this.#status === ERROR.notReady ? 'queued' : 'ended';
  }

  async wait(): Promise<void> {
    const patience = now() + EAGER_MS;
    while (this.status() !== 'ended') await (now() < patience ? nextTurn() : sleep(POLL_MS));
  }

  block(deadline?: number): void {
    if (deadline === undefined) return this.#ask('cuEventSynchronize');
    pollUntil(() => this.status() === 'ended', deadline);
  }

  #ask(name: 'cuEventQuery' | 'cuEventSynchronize'): void {
    if (this.#status !== ERROR.notReady) return;
    const { driver, id } = this.#events.context;
    this.#status = driver.bind('cuCtxSetCurrent')(id) || driver.bind(name)(this.id);
  }

  finish(): Outcome {
    const events = this.#events;
    const start = this.#start;
    try {
      // The host may have seen only the end of a later command.
      this.block();
      this.#aftermath?.(this.#status === 0);
      if (this.#status !== 0)
        return { error: events.context.driver.error('A command', this.#status) };
      return { times: start && events.times(start, this.id) };
    } catch (error) {
      return { error: toError(error) };
    } finally {
      events.give(start ? 'timed' : 'plain', this.id);
      if (start) events.give('timed', start.event);
      events.context.commandEnded();
    }
  }
}
