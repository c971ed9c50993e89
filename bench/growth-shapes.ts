/** Kernels that can be made any size, each large in one way only. */

export interface Shape {
  readonly name: string;
  /** The larger of the two sizes that are built. */
  readonly size: number;
  /** The kernel's body, which sees `out`, `xs`, `ints`, `n`, `i` and the sum `s`. */
  readonly body: (size: number) => string;
}

function lines(count: number, line: (k: number) => string): string {
  return Array.from({ length: count }, (_, k) => line(k)).join('\n');
}

function nest(depth: number, open: (k: number) => string, innermost: string): string {
  return `${lines(depth, open)}\n${innermost}\n${'}'.repeat(depth)}`;
}

export const SHAPES: readonly Shape[] = [
  { name: 'checked reads', size: 2000, body: (n) => lines(n, (k) => `s += xs[i + ${k} * n];`) },
  {
    name: 'variables',
    size: 2000,
    body: (n) =>
      `${lines(n, (k) => `let v${k} = s + ${k};`)}
      while (s < n) { s++; ${lines(n - 1, (k) => `v${k} += v${k + 1};`)} v${n - 1} += s; }
      s += v0;`,
  },
  {
    name: 'else-if chain',
    size: 550,
    body: (n) => `${lines(n, (k) => `if (s < ${k}) s += xs[i + ${k}]; else`)} s = 0;`,
  },
  {
    name: 'nested loops',
    size: 190,
    body: (n) =>
      nest(n, (k) => `for (let k${k} = 0; k${k} < n; k${k}++) { s += xs[i + k${k}];`, 's++;'),
  },
  {
    name: 'nested branches',
    size: 280,
    body: (n) => nest(n, (k) => `if (s > ${k}) { s += xs[i + ${k}];`, 'return;'),
  },
  {
    name: 'switch cases',
    size: 5000,
    body: (n) => `switch (ints[i]) { ${lines(n, (k) => `case ${k}: s *= ${k}; break;`)} }`,
  },
  {
    name: 'barriers',
    size: 1000,
    body: (n) =>
      `const t = local<f32>(64), l = localId.x;
      ${lines(n / 2, (k) => `t[l] = s; barrier(); s += t[(l + ${k}) & 63]; barrier();`)}`,
  },
  {
    name: 'early returns',
    size: 2000,
    body: (n) => lines(n, (k) => `if (s === ${k} || i === n + ${k}) return; s *= 3;`),
  },
  {
    name: 'loops in a row',
    size: 500,
    body: (n) => lines(n, (k) => `for (let k = 0; k < n && s < ${k}; k++) s += xs[i + k];`),
  },
  {
    name: 'long expressions',
    size: 500,
    body: (n) => lines(10, () => `s = s ${lines(n, (k) => `+ s * ${k}`)};`),
  },
  {
    name: 'private arrays',
    size: 500,
    body: (n) =>
      lines(n, (k) => `const a${k} = new Float32Array(2); a${k}[i & 1] = s; s += a${k}[n & 1];`),
  },
  { name: 'math calls', size: 1000, body: (n) => lines(n, (k) => `s = Math.sin(s + ${k});`) },
];

export function sourceOf({ body }: Shape, size: number): string {
  return `import { barrier, globalId, local, localId, type f32, type Global, type i32 } from 'tscompute/dsl';

/** @kernel */
export function grown(out: Global<f32>, xs: Global<f32>, ints: Global<i32>, n: i32): void {
  const i = globalId.x;
  let s = xs[i];
  ${body(size)}
  out[i] = s;
}
`;
}
