/**
 * Keeps JavaScript's meaning for structs, which there are objects and here are bytes.
 *
 * Reading a struct gives a reference to its place. If the place is replaced while the reference is
 * in use, the reference becomes a copy. Storing a struct copies it, where JavaScript would share
 * it. Wherever a later change to a field would show the difference, the build fails.
 */
import type ts from 'typescript';
import type { Expression } from '../../../compiler/ir/nodes.ts';
import { operandsOf } from '../../../compiler/ir/traverse.ts';
import { typeKey } from '../../../dsl/data-type.ts';
import type { Context, Moment, Region } from '../context.ts';
import { isNumberType } from './types.ts';
import type { List, Place, Reference, Struct, Value } from './value.ts';

/** Positions from an element inwards. An index that is not constant is `undefined`. */
type Path = readonly (number | string | undefined)[];

interface Location {
  /** Equal for storage that may overlap. */
  readonly storage: unknown;
  readonly path: Path;
  readonly place?: Place;
}

export interface Access extends Location, Moment {
  /** A `visit` only passes through a reference, on the way to a struct inside it. */
  readonly kind: 'read' | 'write' | 'visit' | 'share';
  readonly node: ts.Node;
  /** For a `share`, what was stored and when that was made. */
  readonly source?: Location & { readonly born: Moment };
}

const elementKeys = new WeakMap<object, string>();

function locationOf(place: Place): Location {
  const { root } = place;
  const positionOf = (index: Expression): number | undefined =>
    index.kind === 'constant' ? Number(index.value) : undefined;
  const path = place.path.map((step) =>
    step.kind === 'member' ? step.position : positionOf(step.index),
  );
  if (root.kind !== 'passed' || root.space === 'local')
    return { storage: root, path: [positionOf(place.index), ...path], place };
  // One buffer may be passed as two arguments, and a subarray shifts its indices.
  if (!elementKeys.has(root)) elementKeys.set(root, typeKey(root.element));
  return { storage: elementKeys.get(root), path: [undefined, ...path], place };
}

export function recordAccess(cx: Context, kind: Access['kind'], place: Place): void {
  const isPlain = isNumberType(place.root.element) && !place.reference;
  if (!isPlain && !cx.comptime)
    cx.accesses.push({ kind, ...locationOf(place), ...cx.now(), node: cx.node });
}

export function recordPart(
  cx: Context,
  kind: 'read' | 'write',
  object: Struct | List,
  key: string | number,
): void {
  if (!cx.comptime)
    cx.accesses.push({ kind, storage: object.identity, path: [key], ...cx.now(), node: cx.node });
}

export function recordShare(cx: Context, value: Value, target: Place): void {
  let source: Access['source'];
  if ('identity' in value)
    source = { storage: value.identity, path: [], born: value.identity.born };
  else if (value.kind === 'buffer') source = { storage: value.memory, path: [], born: value.born };
  else if (value.kind === 'place' && value.reference)
    source = { ...locationOf(value.reference.origin), born: value.reference.born };
  if (source)
    cx.accesses.push({ kind: 'share', ...locationOf(target), ...cx.now(), node: cx.node, source });
}

function regionsOf({ region }: Moment): Region[] {
  const regions: Region[] = [];
  for (let inner: Region | undefined = region; inner; inner = inner.parent) regions.unshift(inner);
  return regions;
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

/** Whether `earlier` has always run by the time of `later`. */
function precedes(earlier: Moment, later: Moment): boolean {
  return earlier.time < later.time && regionsOf(later).includes(earlier.region);
}

function overlap(a: Path, b: Path): boolean {
  return a.every((step, at) => step === undefined || b[at] === undefined || step === b[at]);
}

function changesInside(access: Access, { path }: Location): boolean {
  return access.kind === 'write' && access.path.length > path.length && overlap(path, access.path);
}

function replaces(access: Access, { path }: Location): boolean {
  return access.kind === 'write' && access.path.length <= path.length && overlap(path, access.path);
}

const START: Moment = { time: 0, region: { start: 0 } };

class Checker {
  private readonly byStorage = new Map<unknown, Access[]>();
  private readonly byReference = new Map<Reference, Access[]>();
  private readonly shares = new Map<unknown, Access[]>();

  constructor(private readonly cx: Context) {
    const add = <K>(groups: Map<K, Access[]>, key: K, access: Access): void => {
      if (!groups.get(key)?.push(access)) groups.set(key, [access]);
    };
    for (const access of cx.accesses) {
      if (access.source) add(this.shares, access.source.storage, access);
      else add(this.byStorage, access.storage, access);
      const reference = access.place?.reference;
      if (reference && !access.source) add(this.byReference, reference, access);
    }
  }

  run(): void {
    for (const [reference, uses] of this.byReference) this.checkReference(reference, uses);
    if (this.cx.stale) return;
    for (const shares of this.shares.values())
      for (const share of shares) this.checkShare(share, shares);
  }

  private writes(storage: unknown): Access[] {
    let writes = this.writeLists.get(storage);
    if (!writes) {
      writes = (this.byStorage.get(storage) ?? []).filter(({ kind }) => kind === 'write');
      this.writeLists.set(storage, writes);
    }
    this.cx.work(writes.length >> 4);
    return writes;
  }

  private readonly writeLists = new Map<unknown, Access[]>();

  private sameIndex(a: Expression, b: Expression): boolean {
    const origin = (node: Expression): Expression => {
      const value = node.kind === 'read' && this.cx.origins.get(node.variable);
      return value && 'kind' in value ? origin(value) : node;
    };
    const [x, y] = [origin(a), origin(b)];
    if (x === y) return true;
    this.cx.work(1);
    const label = (node: Expression): unknown => {
      if (node.kind === 'read') return node.variable;
      if (node.kind === 'load') return node.address.memory;
      return JSON.stringify(node, (key, value: unknown) =>
        key && key !== 'slot' && typeof value === 'object'
          ? 0
          : typeof value === 'bigint'
            ? `${value}`
            : value,
      );
    };
    const others = operandsOf(y);
    return (
      label(x) === label(y) && operandsOf(x).every((part, at) => this.sameIndex(part, others[at]!))
    );
  }

  private samePlace(a: Place | undefined, b: Place | undefined): boolean {
    if (!a || !b || a.root !== b.root || !this.sameIndex(a.index, b.index)) return false;
    return a.path.every((step, at) => {
      const other = b.path[at];
      if (step.kind === 'member')
        return other?.kind === 'member' && other.position === step.position;
      return other?.kind === 'element' && this.sameIndex(step.index, other.index);
    });
  }

  /** Whether the struct that was in a place at `born` has surely been moved out of it by `when`. */
  private isDetached(location: Location, born: Moment, when: Moment, since?: Moment): boolean {
    return this.writes(location.storage).some(
      (write) =>
        write.time > born.time &&
        replaces(write, location) &&
        (precedes(write, when) ||
          (since && write.region === since.region && when.time < born.time) ||
          (since && write.region === since.region && write.time < when.time)) &&
        this.samePlace(write.place, location.place),
    );
  }

  private checkReference(reference: Reference, uses: readonly Access[]): void {
    const { born, site } = reference;
    const origin = locationOf(reference.origin);
    const last = uses.at(-1)!;
    const isLooped = uses.some((use) => use.region !== born.region);
    const writes = this.writes(origin.storage).filter(
      (write) => write.time > born.time && (isLooped || write.time < last.time),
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
    const name = reference.origin.root.name;
    const change =
      uses.find((use) => use.kind === 'write' && !this.isDetached(origin, born, use)) ??
      writes.find(
        (write) =>
          changesInside(write, origin) &&
          isSeen(write, (use) =>
            overlap(use.path.slice(1), write.path.slice(origin.path.length)),
          ) &&
          !this.isDetached(origin, born, write),
      );
    if (change)
      this.report(
        reference.node,
        change,
        `This struct of '${name}' may be both replaced and changed while it is in use, so neither a copy nor a reference gives JavaScript's result.`,
      );
  }

  private checkShare(share: Access, sameSource: readonly Access[]): void {
    const source = share.source!;
    if (this.samePlace(share.place, source.place) && share.path.length === source.path.length)
      return;
    const isShared = (when: Moment): boolean => !this.isDetached(source, source.born, when, share);
    /** Whether anything can see one side after a write to the other. */
    const isObserved = (side: Location, write: Access, born: Moment): boolean => {
      const root = side.place?.root;
      if (root && 'space' in root && root.space !== 'private') return true;
      const accesses = this.byStorage.get(side.storage) ?? [];
      this.cx.work(accesses.length >> 2);
      return accesses.some(
        (access) =>
          access.kind === 'read' &&
          overlap(side.path, access.path) &&
          mayFollow(write, access, born),
      );
    };
    const isStoredAgain =
      !source.place &&
      sameSource.some(
        (other) =>
          (mayFollow(share, other, source.born) || mayFollow(other, share, source.born)) &&
          other.place!.root.kind !== 'registers',
      );
    const change =
      this.writes(share.storage).find(
        (write) =>
          changesInside(write, share) &&
          write.place?.root === share.place!.root &&
          mayFollow(share, write, source.place ? START : source.born) &&
          (isStoredAgain || isObserved(source, write, source.born)) &&
          isShared(write) &&
          !this.isDetached(share, { ...share, time: this.endOf(share) }, write),
      ) ??
      this.writes(source.storage).find(
        (write) =>
          changesInside(write, source) &&
          write.place?.root === source.place?.root &&
          mayFollow(share, write, source.place ? START : source.born) &&
          isObserved(share, write, START) &&
          isShared(write),
      );
    if (change)
      this.report(
        share.node,
        change,
        'In JavaScript this would leave one object in two places, and a later change would show in both. A kernel can only copy it.',
      );
  }

  /** When the store that made a share was over. */
  private endOf(share: Access): number {
    const own = this.writes(share.storage).find(
      (write) => write.node === share.node && write.time > share.time,
    );
    return own?.time ?? share.time;
  }

  private report(node: ts.Node, change: Access, message: string): void {
    const { cx } = this;
    const diagnostic = cx.at(node, () => cx.diagnose('sharing', message));
    const notes = [{ message: 'The change is here.', span: cx.project.span(change.node) }];
    cx.diagnostics.push({ ...diagnostic, notes });
  }
}

export function checkSharing(cx: Context): void {
  new Checker(cx).run();
}
