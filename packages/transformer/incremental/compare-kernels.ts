import type { Kernel, Span } from '../../compiler/ir/nodes.ts';
import type { Position } from '../../dsl/format.ts';
import type { Move } from './relocate.ts';

function isSpan(node: object): node is Span {
  return 'line' in node && 'column' in node;
}

/** Pairs things one to one, and says whether `a` and `b` can be a pair. */
function pairing<T>(): (a: T, b: T) => 'new' | 'known' | 'clash' {
  const forward = new Map<T, T>();
  const taken = new Set<T>();
  return (a, b) => {
    if (forward.has(a) || taken.has(b)) return forward.get(a) === b ? 'known' : 'clash';
    forward.set(a, b);
    taken.add(b);
    return 'new';
  };
}

function placeOf({ file, line, column }: Position): string {
  return `${line}:${column}:${file}`;
}

/**
 * The move that makes the first kernel the second, if they differ only in where their source stands.
 * Variables and labels are known by identity, so the two must also share their objects alike.
 */
export function compareKernels(first: Kernel, second: Kernel): Move | undefined {
  const pairObjects = pairing<object>();
  // Checks at one place share a site, so places too must correspond.
  const pairPlaces = pairing<string>();
  const moves = new Map<string, Position>();

  function alike(a: unknown, b: unknown): boolean {
    if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return Object.is(a, b);
    const pair = pairObjects(a, b);
    if (pair !== 'new') return pair === 'known';
    if (isSpan(a) && isSpan(b)) {
      moves.set(placeOf(a), b);
      return a.file === b.file && pairPlaces(placeOf(a), placeOf(b)) !== 'clash';
    }
    const keys = Object.keys(a);
    return (
      keys.length === Object.keys(b).length &&
      keys.every((key) => key in b && alike(Reflect.get(a, key), Reflect.get(b, key)))
    );
  }

  return alike(first, second) ? (from) => moves.get(placeOf(from)) ?? from : undefined;
}
