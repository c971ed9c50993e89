import { seeded } from '../support/case.ts';

export class Random {
  private readonly next: () => number;

  constructor(seed: number) {
    this.next = seeded(seed);
  }

  below(limit: number): number {
    return Math.floor(this.next() * limit);
  }

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)]!;
  }

  /** Runs one of the choices. A weight of 0 or `false` rules a choice out. */
  weighted<T>(choices: readonly (readonly [weight: number | false, make: () => T])[]): T {
    let rest = this.next() * choices.reduce((total, [weight]) => total + Number(weight), 0);
    return choices.find(([weight]) => (rest -= Number(weight)) < 0)![1]();
  }
}
