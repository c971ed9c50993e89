import type { PortableEvent } from './event.ts';

/** Only the first is reported, so a loop of failing launches keeps the early ones and the latest. */
const MAX_KEPT = 1024;

/** The failed commands of a queue that nobody has heard of yet. */
export class Failures {
  #events: PortableEvent[] = [];

  add(event: PortableEvent): void {
    if (!event.isObserved) this.#events[Math.min(this.#events.length, MAX_KEPT)] = event;
  }

  /** Forgets the failures up to command `number`, and gives the first that nobody awaited. */
  take(number: number): Error | undefined {
    if (this.#events.length === 0) return undefined;
    const first = this.#events.find((event) => event.number <= number && !event.isObserved);
    this.#events = this.#events.filter((event) => event.number > number);
    return first?.error;
  }

  /** The last chance to tell of a failure, when the queue goes. */
  warn(): void {
    const error = this.take(Infinity);
    if (error) process.emitWarning(`A command failed, and nothing awaited it: ${error.message}`);
  }
}
