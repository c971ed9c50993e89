/**
 * Who touched each scalar of a memory, which is what finds races. Work-items run one after another,
 * group by group, so an access need only be compared with earlier ones.
 */

export type AccessKind = 'read' | 'write' | 'atomicRead' | 'atomicWrite';

/** The running work-item. Work-items are numbered in the order in which they start. */
export interface Moment {
  item: number;
  /** The number of its group's first work-item. */
  groupStart: number;
  /** How many barriers that fence each space its group has passed. */
  readonly barriers: { local: number; global: number };
}

export interface Access {
  readonly kind: AccessKind;
  readonly item: number;
  readonly place: number;
}

const CONFLICTS: Readonly<Record<AccessKind, readonly AccessKind[]>> = {
  read: ['write', 'atomicWrite'],
  write: ['write', 'read', 'atomicWrite', 'atomicRead'],
  atomicRead: ['write'],
  atomicWrite: ['write', 'read'],
};

const PAGE_CELLS = 1024;
const PLACES = 2 ** 24;

/** One access for each cell: the work-item plus one, then `barriers * PLACES + place`. */
class Records {
  private readonly pages: (Float64Array | undefined)[] = [];

  /** -1 if there is none. */
  item(cell: number): number {
    return this.word(cell, 0) - 1;
  }

  barriers(cell: number): number {
    return Math.floor(this.word(cell, 1) / PLACES);
  }

  place(cell: number): number {
    return this.word(cell, 1) % PLACES;
  }

  set(cell: number, item: number, barriers: number, place: number): void {
    const page = (this.pages[Math.floor(cell / PAGE_CELLS)] ??= new Float64Array(2 * PAGE_CELLS));
    const start = 2 * (cell % PAGE_CELLS);
    page[start] = item + 1;
    page[start + 1] = barriers * PLACES + place;
  }

  private word(cell: number, offset: number): number {
    return this.pages[Math.floor(cell / PAGE_CELLS)]?.[2 * (cell % PAGE_CELLS) + offset] ?? 0;
  }
}

export class History {
  /**
   * Two accesses of a kind by different work-items are enough: whoever comes later differs from one
   * of them.
   */
  private readonly kinds = new Map<AccessKind, readonly [first: Records, other: Records]>();

  constructor(
    private readonly space: 'local' | 'global',
    private readonly now: Moment,
  ) {}

  /** Whether the running work-item's group has written a cell of local memory. */
  isWritten(cell: number): boolean {
    return CONFLICTS.read.some(
      (kind) => (this.kinds.get(kind)?.[0].item(cell) ?? -1) >= this.now.groupStart,
    );
  }

  /**
   * Notes an access, and gives an earlier one that races with it. Writes of one value do not race
   * with each other, since every device gives the same result for them.
   */
  visit(cell: number, kind: AccessKind, place: number, keepsValue = false): Access | undefined {
    const { item } = this.now;
    for (const earlier of CONFLICTS[kind]) {
      const pair = this.kinds.get(earlier);
      if (!pair || (keepsValue && earlier === 'write')) continue;
      for (const records of pair) {
        if (this.isUnordered(records, cell) && records.item(cell) !== item)
          return { kind: earlier, item: records.item(cell), place: records.place(cell) };
      }
    }
    let pair = this.kinds.get(kind);
    if (!pair) this.kinds.set(kind, (pair = [new Records(), new Records()]));
    const [first, other] = pair;
    const barriers = this.now.barriers[this.space];
    if (!this.isUnordered(first, cell)) first.set(cell, item, barriers, place);
    else if (first.item(cell) !== item) other.set(cell, item, barriers, place);
    return undefined;
  }

  /** Whether no barrier lies between a recorded access and now. None can between two groups. */
  private isUnordered(records: Records, cell: number): boolean {
    const item = records.item(cell);
    if (item < this.now.groupStart) return item >= 0 && this.space === 'global';
    return records.barriers(cell) === this.now.barriers[this.space];
  }
}
