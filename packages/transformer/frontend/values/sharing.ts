/**
 * Keeps JavaScript's meaning for structs, which there are objects and here are bytes.
 *
 * Reading a struct gives a reference to its place. If the place is replaced while the reference is
 * in use, the reference becomes a copy. Storing a struct copies it, where JavaScript would share
 * it. Wherever a later change to a field might show the difference, the build fails.
 */
import type ts from 'typescript';
import type { Context, Moment, Region } from '../context.ts';
import { START, type Access, type End, type Location, type Path, type Share } from './accesses.ts';
import { tryIndexing } from './element-variables.ts';
import type { Reference } from './value.ts';

function regionsOf({ region }: Moment): Region[] {
  const regions: Region[] = [];
  for (let inner: Region | undefined = region; inner; inner = inner.parent) regions.push(inner);
  return regions.reverse();
}

/** Whether `later` can run after `earlier`, with the thing made at `born` not made again between. */
function mayFollow(earlier: Moment, later: Moment, born: Moment): boolean {
  const [first, second] = [regionsOf(earlier), regionsOf(later)];
  let depth = 0;
  for (; first[depth] && first[depth] === second[depth]; depth++)
    if (first[depth]!.loop && first[depth]!.start > born.time) return true;
  const areExclusive = first[depth]?.branch && first[depth]!.branch === second[depth]?.branch;
  return later.time > earlier.time && !areExclusive;
}

function overlap(a: Path, b: Path): boolean {
  return a.every((step, at) => step === undefined || b[at] === undefined || step === b[at]);
}

function changesInside(write: Access, { path }: Location): boolean {
  return write.path.length > path.length && overlap(path, write.path);
}

function replaces(write: Access, { path }: Location): boolean {
  return write.path.length <= path.length && overlap(path, write.path);
}

function groupBy<K, T>(
  items: readonly T[],
  keysOf: (item: T) => readonly (K | undefined)[],
): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items)
    for (const key of new Set(keysOf(item)))
      if (key !== undefined && !groups.get(key)?.push(item)) groups.set(key, [item]);
  return groups;
}

class Checker {
  private readonly reads: Map<unknown, Access[]>;
  private readonly writes: Map<unknown, Access[]>;
  /** The stores that matter, under the storage at each end. */
  private readonly shares: Map<unknown, Share[]>;

  constructor(private readonly cx: Context) {
    const byStorage = (kind: Access['kind']): Map<unknown, Access[]> =>
      groupBy(cx.accesses, (access) => [access.kind === kind ? access.storage : undefined]);
    this.reads = byStorage('read');
    this.writes = byStorage('write');
    const bySource = groupBy(cx.shares, ({ source }) => [source.storage]);
    // An object that is stored once and never touched again has simply moved.
    const matters = (share: Share): boolean => {
      const { source, target } = share;
      if (source.root)
        return (
          source.key === undefined || source.key !== target.key || !!this.departure(source, share)
        );
      const isLater = (use: Moment): boolean => mayFollow(share, use, source.born);
      const isEarlier = (other: Share): boolean => mayFollow(other, share, source.born);
      const others = this.of(bySource, source);
      return (
        others.some(isLater) ||
        others.some(isEarlier) ||
        this.of(this.reads, source).some(isLater) ||
        this.of(this.writes, source).some(isLater)
      );
    };
    this.shares = groupBy(cx.shares.filter(matters), ({ source, target }) => [
      source.storage,
      target.storage,
    ]);
  }

  run(): void {
    const uses = groupBy(this.cx.accesses, ({ reference, copy }) => [reference, copy]);
    for (const [reference, accesses] of uses) this.checkReference(reference, accesses);
    if (this.cx.stale) return;
    for (const access of this.cx.accesses) if (access.kind === 'compare') this.checkCompare(access);
    const checked = new Set<unknown>();
    for (const start of this.shares.keys()) {
      if (checked.has(start)) continue;
      // An object may pass from store to store, so all storage that stores link is judged together.
      const linked = new Set([start]);
      const shares = new Set<Share>();
      for (const storage of linked) {
        checked.add(storage);
        for (const share of this.shares.get(storage)!) {
          shares.add(share);
          linked.add(share.source.storage).add(share.target.storage);
        }
      }
      this.checkShares([...shares]);
    }
  }

  private of<T>(groups: Map<unknown, T[]>, { storage }: Location): readonly T[] {
    const items = groups.get(storage) ?? [];
    this.cx.work(items.length >> 3);
    return items;
  }

  /** The write that surely takes the object read at `end` out of its place, if before `when`. */
  private departure(end: End, when?: Moment): Access | undefined {
    return this.of(this.writes, end).find(
      (write) =>
        write.time > end.born.time &&
        write.time < (when?.time ?? Infinity) &&
        write.region === end.born.region &&
        write.key !== undefined &&
        end.key?.startsWith(write.key) &&
        !this.cx.jumps.some((time) => time > end.born.time && time < write.time),
    );
  }

  private checkReference(reference: Reference, uses: readonly Access[]): void {
    const { born, site, origin } = reference;
    const isLooped = uses.some((use) => use.region !== born.region);
    const end = isLooped ? Infinity : uses.at(-1)!.time;
    const writes = this.of(this.writes, origin).filter(
      ({ time }) => time > born.time && time <= end,
    );
    const isSeen = (write: Access, test: (use: Access) => boolean): boolean => {
      this.cx.work(uses.length);
      return uses.some((use) => test(use) && mayFollow(write, use, born));
    };
    if (!site.copied) {
      if (writes.some((write) => replaces(write, origin) && isSeen(write, () => true)))
        this.cx.learn(site, 'copied');
      return;
    }
    /** Whether the copy is by then the only way to its object. */
    const isAlone = (when: Moment): boolean =>
      !!this.departure({ ...origin, born }, when) && !this.shares.has(origin.storage);
    const change = writes.find((write) => {
      if (!changesInside(write, origin)) return false;
      const matters =
        write.copy === reference ||
        isSeen(write, (use) => use.kind === 'read' && overlap(use.path, write.path));
      return matters && !isAlone(write);
    });
    const message =
      "This struct may be both replaced and changed while it is in use, so neither a copy nor a reference gives JavaScript's result.";
    if (change) this.report(reference.node, change, message);
  }

  private checkCompare(access: Access): void {
    const store = this.of(this.shares, access).find(
      (share) => share.target.storage === access.storage && mayFollow(share, access, START),
    );
    const message =
      'In JavaScript two elements may by now be one object, which a kernel cannot tell.';
    if (store) this.report(access.node, store, message);
  }

  private checkShares(shares: readonly Share[]): void {
    // In a swap every object leaves its old place, so afterwards none is in two.
    const departures = shares.map(
      (share) => share.region === share.source.born.region && this.departure(share.source),
    );

    const leaving = groupBy([...shares.keys()], (at) => [departures[at]]);
    const leavesOnce = (at: number): boolean =>
      leaving
        .get(departures[at]!)!
        .every(
          (other) => other === at || !overlap(shares[at]!.source.path, shares[other]!.source.path),
        );
    const areMoves = departures.every((departure, at) => departure && leavesOnce(at));
    const ends = shares.flatMap((share) =>
      [share.source, share.target].map((end) => ({ share, end })),
    );
    // A copy whose own storage is written to has been judged with its reference.
    const isReadAfter = (write: Access, end: End, viaCopy: boolean): boolean =>
      this.of(this.reads, end).some(
        (read) =>
          (!viaCopy ||
            (read.copy && read.copy.born.time < write.time && read.storage !== write.storage)) &&
          overlap(end.path, read.path) &&
          mayFollow(write, read, read.copy?.born ?? (end.root ? START : end.born)),
      );
    const isNoticed = (write: Access, own: (typeof ends)[number]): boolean => {
      this.cx.work(ends.length);
      const isMidMove = (share: Share, at: number): boolean => {
        const departure = departures[at];
        return !!departure && write.time > share.time && write.time < departure.time;
      };
      if (areMoves && !shares.some(isMidMove))
        return ends.some(({ end }) => isReadAfter(write, end, true));
      return ends.some(({ share, end }) => {
        const isFixed = !end.path.includes(undefined);
        const isSamePlace =
          end.storage === own.end.storage && isFixed && end.path.join() === own.end.path.join();
        if (isSamePlace) return isReadAfter(write, end, true);
        if (end === own.end && !mayFollow(share, share, share.source.born)) return false;
        const isShown = end.root?.kind === 'passed' && end.root.space !== 'local';
        return isShown || isReadAfter(write, end, false);
      });
    };
    for (const own of ends) {
      const { share, end } = own;

      const change = this.of(this.writes, end).find(
        (write) =>
          changesInside(write, end) &&
          (!end.root || write.root === end.root) &&
          mayFollow(share, write, end.root ? START : end.born) &&
          isNoticed(write, own),
      );
      const message =
        'In JavaScript this may leave one object in two places, and a later change would show in both. A kernel can only copy it.';
      if (!change) continue;
      for (const { source, target } of shares) tryIndexing(this.cx, target.root, source.root);
      return this.report(share.node, change, message);
    }
  }

  private report(node: ts.Node, change: Access | Share, message: string): void {
    const { cx } = this;
    const diagnostic = cx.at(node, () => cx.diagnose('sharing', message));
    const note = { message: 'The change is here.', span: cx.project.span(change.node) };
    cx.diagnostics.push({ ...diagnostic, notes: [note, ...diagnostic.notes] });
  }
}

export function checkSharing(cx: Context): void {
  new Checker(cx).run();
}
