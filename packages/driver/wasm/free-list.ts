/** Free ranges of addresses. Neighbours merge, and taking or giving costs about the same at any count. */

/** How many ranges of about the right size are tried before a larger one is split. */
const CLOSE_TRIES = 16;

/** Ranges in one class differ in size by less than a factor of two. */
function classOf(size: number): number {
  return 31 - Math.clz32(size);
}

export class FreeList {
  readonly #endOf = new Map<number, number>();
  readonly #startOf = new Map<number, number>();
  readonly #classes = Array.from({ length: 32 }, () => new Set<number>());

  /** The start of `size` addresses, which are then no longer free. */
  take(size: number): number | undefined {
    const start = this.#closeFit(size, CLOSE_TRIES) ?? this.#larger(size) ?? this.#closeFit(size);
    if (start === undefined) return undefined;
    const end = this.#remove(start);
    if (start + size < end) this.#insert(start + size, end);
    return start;
  }

  give(start: number, end: number): void {
    const before = this.#startOf.get(start);
    if (before !== undefined) this.#remove(before);
    this.#insert(before ?? start, this.#endOf.has(end) ? this.#remove(end) : end);
  }

  /** The size of the free range that ends at `end`, or 0. */
  sizeBefore(end: number): number {
    return end - (this.#startOf.get(end) ?? end);
  }

  #closeFit(size: number, tries = Infinity): number | undefined {
    for (const start of this.#classes[classOf(size)]!) {
      if (this.#endOf.get(start)! - start >= size) return start;
      if (--tries === 0) break;
    }
    return undefined;
  }

  #larger(size: number): number | undefined {
    for (let at = classOf(size) + 1; at < this.#classes.length; at++)
      for (const start of this.#classes[at]!) return start;
    return undefined;
  }

  #insert(start: number, end: number): void {
    this.#endOf.set(start, end);
    this.#startOf.set(end, start);
    this.#classes[classOf(end - start)]!.add(start);
  }

  #remove(start: number): number {
    const end = this.#endOf.get(start)!;
    this.#endOf.delete(start);
    this.#startOf.delete(end);
    this.#classes[classOf(end - start)]!.delete(start);
    return end;
  }
}
