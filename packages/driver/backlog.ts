import type { PortableEvent } from './event.ts';
import { BARRIER, MARKER, type Work } from './work.ts';

export interface Held {
  readonly event: PortableEvent;
  readonly work: Work;
  readonly waitFor: readonly PortableEvent[];
}

/** The commands of a queue that wait on the host, and the order in which they may leave. */
export class Backlog {
  commands: Held[] = [];
  readonly #isOutOfOrder: boolean;
  #barriers = 0;

  constructor(isOutOfOrder: boolean) {
    this.#isOutOfOrder = isOutOfOrder;
  }

  /** Whether new work has to stay behind what is here. */
  blocks(work: Work): boolean {
    if (this.commands.length === 0) return false;
    return !this.#isOutOfOrder || this.#barriers > 0 || work === MARKER || work === BARRIER;
  }

  add(command: Held): void {
    if (command.work === BARRIER) this.#barriers++;
    this.commands.push(command);
  }

  /** Offers each command whose turn it is, and drops those that `take` accepts. */
  offer(take: (command: Held) => boolean): void {
    const { commands } = this;
    const passed: Held[] = [];
    let next = 0;
    for (; next < commands.length; next++) {
      const command = commands[next]!;
      const isBarrier = command.work === BARRIER;
      const isBehind = passed.length > 0 && (isBarrier || command.work === MARKER);
      if (!isBehind && take(command)) this.#barriers -= Number(isBarrier);
      else if (this.#isOutOfOrder && !isBarrier) passed.push(command);
      else break;
    }
    if (next > passed.length) this.commands = passed.concat(commands.slice(next));
  }

  /** Drops and gives the commands that match, wherever they stand. */
  remove(matches: (command: Held) => boolean): Held[] {
    const removed = this.commands.filter(matches);
    this.commands = this.commands.filter((command) => !matches(command));
    this.#barriers -= removed.filter(({ work }) => work === BARRIER).length;
    return removed;
  }
}
