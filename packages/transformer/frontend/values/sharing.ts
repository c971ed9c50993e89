/**
 * Keeps JavaScript's meaning for structs, which there are objects and here are bytes.
 *
 * Reading a struct gives a reference to its place. If the place is replaced while the reference is
 * in use, the reference becomes a copy. Storing a struct copies it, where JavaScript would share
 * it. Wherever a later change to a field might show the difference, the build fails.
 */
import type ts from 'typescript';
import type { Context, Moment } from '../context.ts';
import { START, type Access, type End, type Path, type Share } from './accesses.ts';
import { tryIndexing } from './element-variables.ts';
import { firstAfter, groupBy, mayFollow, outermostLoop, Timeline } from './timeline.ts';
import type { Reference } from './value.ts';

function overlap(a: Path, b: Path): boolean {
  return a.every((step, at) => step === undefined || b[at] === undefined || step === b[at]);
}

/** An end of a store. */
interface Side {
  readonly share: Share;
  readonly end: End;
}

class Checker {
  private readonly timeline: Timeline;
  /** The stores that matter, under the storage at each end. */
  private readonly shares: Map<unknown, Share[]>;

  constructor(private readonly cx: Context) {
    const timeline = (this.timeline = new Timeline(cx));
    const bySource = groupBy(cx.shares, ({ source }) => [source.storage]);
    // An object that is stored once and never touched again has simply moved.
    const matters = (share: Share): boolean => {
      const { source, target } = share;
      if (source.root)
        return (
          source.key === undefined ||
          source.key !== target.key ||
          !!timeline.departure(source, share)
        );
      const others = bySource.get(source.storage)!;
      const { whole, inside } = timeline.writesOf(source);
      const uses: (readonly Moment[])[] = [others, timeline.readsOf(source), whole, inside];
      return (
        uses.some((moments) => timeline.following(moments, share, source.born)) ||
        !!timeline.find(others, (other) => mayFollow(other, share, source.born))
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

  private checkReference(reference: Reference, uses: readonly Access[]): void {
    const { timeline } = this;
    const { born, site, origin } = reference;
    const { whole, inside } = timeline.writesOf(origin);
    const last = uses.at(-1)!;
    const until = outermostLoop(born, last.region)?.end ?? last.time;
    const findWrite = (
      writes: readonly Access[],
      test: (write: Access) => boolean,
    ): Access | undefined =>
      timeline.find(
        writes,
        (write) => overlap(origin.path, write.path) && test(write),
        born.time,
        until,
      );
    if (!site.copied) {
      if (findWrite(whole, (write) => !!timeline.following(uses, write, born)))
        this.cx.learn(site, 'copied');
      return;
    }
    /** Whether the copy is by then the only way to its object. */
    const isAlone = (when: Moment): boolean =>
      !this.shares.has(origin.storage) && !!timeline.departure({ ...origin, born }, when);
    const change = findWrite(inside, (write) => {
      const sees = (use: Access): boolean => use.kind === 'read' && overlap(use.path, write.path);
      const matters = write.copy === reference || !!timeline.following(uses, write, born, sees);
      return matters && !isAlone(write);
    });
    const message =
      "This struct may be both replaced and changed while it is in use, so neither a copy nor a reference gives JavaScript's result.";
    if (change) this.report(reference.node, change, message);
  }

  private checkCompare(access: Access): void {
    const store = this.timeline.find(
      this.shares.get(access.storage) ?? [],
      (share) => share.target.storage === access.storage && mayFollow(share, access, START),
    );
    const message =
      'In JavaScript two elements may by now be one object, which a kernel cannot tell.';
    if (store) this.report(access.node, store, message);
  }

  /**
   * In a swap every object leaves its old place, so afterwards none is in two. Gives a test of
   * whether a moment lies outside all such moves, if the stores are nothing else.
   */
  private betweenMoves(given: readonly Share[]): ((moment: Moment) => boolean) | undefined {
    const shares = given.toSorted((a, b) => a.time - b.time);
    const leaving = new Map<Access, Path[]>();
    const latestEnds: number[] = [];
    for (const { source, region } of shares) {
      const departure = region === source.born.region && this.timeline.departure(source);
      if (!departure) return undefined;
      const paths = leaving.get(departure) ?? [];
      this.cx.work(paths.length);
      if (paths.some((path) => overlap(path, source.path))) return undefined;
      leaving.set(departure, [...paths, source.path]);
      latestEnds.push(Math.max(latestEnds.at(-1) ?? 0, departure.time));
    }
    return ({ time }) => (latestEnds[firstAfter(shares, time) - 1] ?? 0) <= time;
  }

  /** A copy whose own storage is written to has been judged with its reference. */
  private isReadAfter(write: Access, end: End, viaCopy: boolean): boolean {
    if (viaCopy && end.storage === write.storage) return false;
    return !!this.timeline.find(
      this.timeline.readsOf(end),
      (read) =>
        (!viaCopy || (read.copy && read.copy.born.time < write.time)) &&
        overlap(end.path, read.path) &&
        mayFollow(write, read, read.copy?.born ?? (end.root ? START : end.born)),
    );
  }

  /** Whether a write at one side of a store can show at any other. */
  private isNoticed(write: Access, own: End, sides: readonly Side[]): boolean {
    return sides.some(({ share, end }) => {
      this.cx.work(1);
      const isFixed = !end.path.includes(undefined);
      if (end.storage === own.storage && isFixed && end.path.join() === own.path.join())
        return false;
      if (end === own && !mayFollow(share, share, share.source.born)) return false;
      const isShown = end.root?.kind === 'passed' && end.root.space !== 'local';
      return isShown || this.isReadAfter(write, end, false);
    });
  }

  private checkShares(shares: readonly Share[]): void {
    const sides = shares.flatMap((share) =>
      [share.source, share.target].map((end): Side => ({ share, end })),
    );
    const isBetweenMoves = this.betweenMoves(shares);
    const byStorage = [...groupBy(sides, ({ end }) => [end.storage])];
    const isReadViaCopy = (write: Access): boolean => {
      this.cx.work(byStorage.length);
      return byStorage.some(
        ([storage, group]) =>
          storage !== write.storage && group.some(({ end }) => this.isReadAfter(write, end, true)),
      );
    };
    // Between moves, whether a write shows is the same for every store, so it is asked only once.
    const suspects = new Map<readonly Access[], readonly Access[]>();
    const mayShow = (write: Access): boolean => !isBetweenMoves?.(write) || isReadViaCopy(write);
    for (const { share, end } of sides) {
      const { inside } = this.timeline.writesOf(end);
      if (!suspects.has(inside)) suspects.set(inside, inside.filter(mayShow));
      const change = this.timeline.following(
        suspects.get(inside)!,
        share,
        end.root ? START : end.born,
        (write) =>
          overlap(end.path, write.path) &&
          (!end.root || write.root === end.root) &&
          (isBetweenMoves?.(write) || this.isNoticed(write, end, sides)),
      );
      if (!change) continue;
      for (const { source, target } of shares) tryIndexing(this.cx, target.root, source.root);
      const message =
        'In JavaScript this may leave one object in two places, and a later change would show in both. A kernel can only copy it.';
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
  if (cx.accesses.length > 0) new Checker(cx).run();
}
