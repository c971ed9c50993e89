import type { CommandTimes, DeviceEvent } from './api.ts';
import type { Completion } from './backend.ts';
import { describeValue, isObject, toError } from './errors.ts';
import type { Stream } from './stream.ts';
import type { Work } from './work.ts';

export class PortableEvent implements DeviceEvent {
  /** Absent for an event that the host ends. */
  readonly stream: Stream | undefined;
  /** The command's number on its device. */
  readonly number: number;
  /** Until the command ends, these keep alive what the device is using. */
  work: Work | undefined;
  completion: Completion | undefined;
  /** Whether the command may prove to have failed a check, which only the host can tell. */
  mayFault = false;
  stagedBytes = 0;
  hasEnded = false;
  error: Error | undefined;
  /** Whether somebody has taken on its failure, so that the queue need not report it. */
  isObserved = false;
  measured: CommandTimes | undefined;
  /** What the back end keeps of the ended command, if its queue was asked to. */
  remains: unknown;
  /** The command that this is an early part of. */
  #whole: PortableEvent | undefined;
  #listeners: (() => void)[] | undefined;

  constructor(stream: Stream | undefined, number: number) {
    this.stream = stream;
    this.number = number;
  }

  get status(): DeviceEvent['status'] {
    if (!this.hasEnded) this.stream?.flush();
    if (this.hasEnded) return this.error ? 'failed' : 'complete';
    return (this.completion?.status() ?? 'queued') === 'queued' ? 'queued' : 'running';
  }

  get times(): CommandTimes {
    if (!this.stream?.options.profiling) {
      throw new Error('Only events of a queue from createQueue({ profiling: true }) have times.');
    }
    const { status } = this;
    if (status === 'complete' && this.measured) return this.measured;
    throw new Error(`The command has no times, since it is ${status}. Await the event first.`);
  }

  get duration(): number {
    const { started, ended } = this.times;
    return Number(ended - started) / 1e6;
  }

  /** An event for an early part of this command, whose failure and start become this one's. */
  part(): PortableEvent {
    const part = new PortableEvent(this.stream, this.number);
    part.#whole = this;
    part.isObserved = this.mayFault = true;
    return part;
  }

  /** Adds the times of one part. */
  measure(times: CommandTimes | undefined): void {
    const whole = this.#whole ?? this;
    if (times) whole.measured = whole.measured ? { ...whole.measured, ended: times.ended } : times;
  }

  end(error?: Error): void {
    this.hasEnded = true;
    this.error ??= error;
    if (this.#whole) this.#whole.error ??= this.error;
    this.work = this.completion = undefined;
    const listeners = this.#listeners;
    this.#listeners = undefined;
    if (listeners) for (const listener of listeners) listener();
  }

  /** Resolves at the end, failed or not. */
  ended(): Promise<void> {
    if (this.hasEnded) return Promise.resolve();
    const promise = new Promise<void>((resolve) => (this.#listeners ??= []).push(resolve));
    this.stream?.flush();
    return promise;
  }

  then<A = void, B = never>(
    onComplete?: ((value: undefined) => A | PromiseLike<A>) | null,
    onFailure?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.isObserved = true;
    const outcome = this.ended().then(() => {
      if (this.error) throw this.error;
      return undefined;
    });
    return outcome.then(onComplete, onFailure);
  }

  catch<B = never>(
    onFailure?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<undefined | B> {
    return this.then(() => undefined, onFailure);
  }

  finally(onEnd?: (() => void) | null): Promise<void> {
    return this.then().finally(onEnd);
  }

  get [Symbol.toStringTag](): string {
    return 'DeviceEvent';
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `DeviceEvent(${this.status})`;
  }
}

/** An event that ends when `promise` settles. */
function eventOf(promise: PromiseLike<unknown>): PortableEvent {
  const event = new PortableEvent(undefined, 0);
  promise.then(
    () => event.end(),
    (error: unknown) => event.end(toError(error)),
  );
  return event;
}

export function checkEvents(given: unknown): PortableEvent[] {
  if (!Array.isArray(given)) {
    throw new TypeError(`waitFor must be an array of events, not ${describeValue(given)}.`);
  }
  return given.map((event: unknown) => {
    if (event instanceof PortableEvent) return event;
    // An event of another copy of the package.
    if (isObject(event) && typeof event.then === 'function') return eventOf(Promise.resolve(event));
    throw new TypeError(`waitFor must hold events, not ${describeValue(event)}.`);
  });
}
