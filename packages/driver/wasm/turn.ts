/**
 * Keeps commands that are done on the spot from starving the event loop. Each is short, but a loop
 * can issue them without end, and awaiting one that has already ended never leaves the turn.
 */
import type { Completion, Outcome } from '../backend.ts';
import { nextTurn, now, setImmediate } from '../clock.ts';

/** After this long in one turn, an awaited command ends in the next. */
const YIELD_MILLISECONDS = 4;
/** After this much work in one turn, the workers get all but the tiniest. */
const WORK_MILLISECONDS = 20;
/** A caller that polls and never awaits must see the end too. */
const HOLD_MILLISECONDS = 1;

export class Turn {
  #startedAt: number | undefined;
  #worked = 0;

  get isOverworked(): boolean {
    return this.#worked > WORK_MILLISECONDS;
  }

  addWork(since: number): void {
    this.#worked += this.#now() - since;
  }

  /** For a command that has just been done. */
  completion(outcome: Outcome): Completion {
    const time = this.#now();
    const isLate = time - this.#startedAt! > YIELD_MILLISECONDS;
    return new Done(outcome, isLate ? time + HOLD_MILLISECONDS : 0);
  }

  #now(): number {
    const time = now();
    if (this.#startedAt === undefined) {
      this.#startedAt = time;
      setImmediate(() => {
        this.#startedAt = undefined;
        this.#worked = 0;
      });
    }
    return time;
  }
}

class Done implements Completion {
  readonly #outcome: Outcome;
  #heldUntil: number;

  constructor(outcome: Outcome, heldUntil: number) {
    this.#outcome = outcome;
    this.#heldUntil = heldUntil;
  }

  status(): 'running' | 'ended' {
    return this.#heldUntil > 0 && now() < this.#heldUntil ? 'running' : 'ended';
  }

  async wait(): Promise<void> {
    if (this.#heldUntil > 0) await nextTurn();
    this.block();
  }

  block(): void {
    this.#heldUntil = 0;
  }

  finish(): Outcome {
    return this.#outcome;
  }
}
