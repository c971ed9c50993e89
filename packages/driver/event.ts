import type { CommandTimes, DeviceEvent } from './api.ts';
import type { Completion } from './backend.ts';
import type { DeviceKernel } from './kernel.ts';
import type { Stream } from './stream.ts';
import type { Work } from './work.ts';

export class PortableEvent implements DeviceEvent {
  /** Absent for an event that the host ends. */
  readonly stream: Stream | undefined;
  /** The command's number on its device. */
  readonly number: number;
  /** Until the command ends, these keep alive what the device is using. */
  work: Work | undefined;
  kernel: DeviceKernel | undefined;
  completion: Completion | undefined;
  /** Whether the command can still fail a check. */
  isChecked = false;
  hasEnded = false;
  error: Error | undefined;
  /** Whether somebody has taken on its failure, so that the queue need not report it. */
  isObserved = false;
  measured: CommandTimes | undefined;
  #listeners: (() => void)[] | undefined;

  constructor(stream: Stream | undefined, number: number) {
    this.stream = stream;
    this.number = number;
  }

  get status(): DeviceEvent['status'] {
    if (!this.hasEnded) this.stream?.poll();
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

  end(error?: Error): void {
    this.hasEnded = true;
    this.error ??= error;
    this.work = this.kernel = this.completion = undefined;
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
