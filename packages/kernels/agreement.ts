function agree(a: unknown, b: unknown, tolerance: number): boolean {
  if (a === b || Object.is(a, b)) return true;
  if (typeof a !== 'number' || typeof b !== 'number' || !Number.isFinite(a - b)) return false;
  return Math.abs(a - b) <= tolerance * Math.max(1, Math.abs(a), Math.abs(b));
}

/** Where and how two results of one type first differ, as in `[3].mass: 1 and 2`. */
export function firstDifference(a: unknown, b: unknown, tolerance: number): string | undefined {
  if (typeof a !== 'object' || a === null)
    return agree(a, b, tolerance) ? undefined : `: ${String(a)} and ${String(b)}`;
  const keys =
    Array.isArray(a) || ArrayBuffer.isView(a) ? Array.prototype.keys.call(a) : Object.keys(a);
  for (const key of keys) {
    const inner = firstDifference(Reflect.get(a, key), Reflect.get(Object(b), key), tolerance);
    if (inner) return (typeof key === 'number' ? `[${key}]` : `.${key}`) + inner;
  }
  return undefined;
}
