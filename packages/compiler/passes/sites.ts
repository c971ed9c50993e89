import type { Position, Site } from '../../dsl/format.ts';

type WithoutPosition<S> = S extends Site ? Omit<S, keyof Position> : never;

/** Numbers sites, giving the copies that inlining and unrolling make of one place one number. */
export class SiteTable {
  readonly list: Site[];
  private readonly numbers = new Map<string, number>();

  constructor(earlier: readonly Site[]) {
    this.list = [...earlier];
    earlier.forEach((site, number) => this.numbers.set(JSON.stringify(site), number));
  }

  add({ file, line, column }: Position, details: WithoutPosition<Site>): number {
    const site: Site = { ...details, file, line, column };
    const key = JSON.stringify(site);
    let number = this.numbers.get(key);
    if (number === undefined) this.numbers.set(key, (number = this.list.push(site) - 1));
    return number;
  }
}
