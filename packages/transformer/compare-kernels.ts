import type { Kernel, Span } from '../compiler/ir/nodes.ts';

/** `moved` kernels differ only in where their source stands. */
export type Likeness = 'same' | 'moved' | 'different';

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

/** Variables and labels are known by identity, so two kernels must also share their objects alike. */
export function compareKernels(first: Kernel, second: Kernel): Likeness {
  const pairObjects = pairing<object>();
  // Checks at one place share a site, so places too must correspond.
  const pairPlaces = pairing<string>();
  const placeOf = ({ file, line, column }: Span): string => `${line}:${column}:${file}`;
  let moved = false;

  function alike(a: unknown, b: unknown): boolean {
    if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return Object.is(a, b);
    const pair = pairObjects(a, b);
    if (pair !== 'new') return pair === 'known';
    if (isSpan(a) && isSpan(b)) {
      moved ||= placeOf(a) !== placeOf(b);
      return pairPlaces(placeOf(a), placeOf(b)) !== 'clash';
    }
    const keys = Object.keys(a);
    return (
      keys.length === Object.keys(b).length &&
      keys.every((key) => key in b && alike(Reflect.get(a, key), Reflect.get(b, key)))
    );
  }

  if (!alike(first, second)) return 'different';
  return moved ? 'moved' : 'same';
}
