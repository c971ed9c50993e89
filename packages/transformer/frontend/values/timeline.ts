/** The order in which a kernel's accesses can happen, and ways to find them without a full search. */
import { regionsBetween, type Context, type Moment, type Region } from '../context.ts';
import type { Access, End, Location } from './accesses.ts';

/** Whether `later` can run after `earlier`, with the thing made at `born` not made again between. */
export function mayFollow(earlier: Moment, later: Moment, born: Moment): boolean {
  let first: Region | undefined = earlier.region;
  let second: Region | undefined = later.region;
  let firstBranch: Region['branch'];
  let secondBranch: Region['branch'];
  while (first !== second) {
    if (first && (!second || first.start >= second.start)) {
      firstBranch = first.branch;
      first = first.parent;
    } else {
      secondBranch = second!.branch;
      second = second!.parent;
    }
  }
  for (; first && first.start > born.time; first = first.parent) if (first.loop) return true;
  return later.time > earlier.time && !(firstBranch && firstBranch === secondBranch);
}

export function outermostLoop(born: Moment, region: Region): Region | undefined {
  return regionsBetween(born, region).findLast(({ loop }) => loop);
}

/** The position of the first item after `time`, in a list that is in order of time. */
export function firstAfter(items: readonly Pick<Moment, 'time'>[], time: number): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (items[middle]!.time > time) high = middle;
    else low = middle + 1;
  }
  return low;
}

export function groupBy<K, T>(
  items: readonly T[],
  keysOf: (item: T) => readonly (K | undefined)[],
): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items)
    for (const key of keysOf(item)) {
      const group = key === undefined ? undefined : groups.get(key);
      if (key !== undefined && !group) groups.set(key, [item]);
      else if (group && group.at(-1) !== item) group.push(item);
    }
  return groups;
}

const STEPS_OF_A_TEST = 1 / 4;

/** The writes to one storage: those to a whole place of some depth, and those to a part of it. */
interface Writes {
  readonly whole: readonly Access[];
  readonly inside: readonly Access[];
}

export class Timeline {
  private readonly reads: Map<unknown, Access[]>;
  private readonly writes: Map<unknown, Access[]>;
  private readonly writesByKey: Map<string, Access[]>;
  private readonly writesByDepth = new Map<unknown, Writes[]>();

  constructor(private readonly cx: Context) {
    const ofKind = (wanted: Access['kind']): Access[] =>
      cx.accesses.filter(({ kind }) => kind === wanted);
    const writes = ofKind('write');
    this.reads = groupBy(ofKind('read'), ({ storage }) => [storage]);
    this.writes = groupBy(writes, ({ storage }) => [storage]);
    this.writesByKey = groupBy(writes, ({ region, key }) => [key && `${region.start} ${key}`]);
  }

  readsOf({ storage }: Pick<Location, 'storage'>): readonly Access[] {
    return this.reads.get(storage) ?? [];
  }

  writesOf({ storage, path }: Location): Writes {
    let byDepth = this.writesByDepth.get(storage);
    if (!byDepth) this.writesByDepth.set(storage, (byDepth = []));
    const all = this.writes.get(storage) ?? [];
    return (byDepth[path.length] ??= {
      whole: all.filter((write) => write.path.length <= path.length),
      inside: all.filter((write) => write.path.length > path.length),
    });
  }

  /** The first item that passes `test`, of those after the time `from` and up to `until`. */
  find<T extends Moment>(
    items: readonly T[],
    test: (item: T) => boolean | undefined,
    from = 0,
    until = Infinity,
  ): T | undefined {
    for (let at = firstAfter(items, from); at < items.length && items[at]!.time <= until; at++) {
      this.cx.work(STEPS_OF_A_TEST);
      if (test(items[at]!)) return items[at];
    }
    return undefined;
  }

  /** The first item that passes `test`, of those that `mayFollow` a moment. */
  following<T extends Moment>(
    items: readonly T[],
    earlier: Moment,
    born: Moment,
    test: (item: T) => boolean = () => true,
  ): T | undefined {
    const from = outermostLoop(born, earlier.region)?.start ?? earlier.time;
    return this.find(items, (item) => mayFollow(earlier, item, born) && test(item), from);
  }

  /** The write that surely takes the object read at `end` out of its place, if before `when`. */
  departure({ key = '', born }: End, when?: Moment): Access | undefined {
    const { jumps } = this.cx;
    let limit = Math.min(
      when?.time ?? Infinity,
      jumps[firstAfter(jumps, born.time)]?.time ?? Infinity,
    );
    let first: Access | undefined;
    for (let end = key.indexOf('/'); end >= 0; end = key.indexOf('/', end + 1)) {
      const writes = this.writesByKey.get(`${born.region.start} ${key.slice(0, end + 1)}`) ?? [];
      const write = writes[firstAfter(writes, born.time)];
      if (write && write.time < limit) [first, limit] = [write, write.time];
    }
    return first;
  }
}
