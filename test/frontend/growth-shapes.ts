/** Modules that grow in one way each. A shape gives the text for a size. */
import { inKernel } from './analyse.ts';

export const lines = (count: number, line: (n: number) => string, separator = '\n') =>
  Array.from({ length: count }, (_, n) => line(n)).join(separator);

const list = (count: number, item: (n: number) => string) => lines(count, item, ', ');

/** Each variable takes its value from the next, so its type is known only from the last. */
const delayLine =
  (first: string, from: (name: string) => string, last: string, outside = '') =>
  (size: number) =>
    inKernel(
      `let ${list(size + 1, (k) => `a${k} = ${first}`)};
      for (let i = 0; i < n; i++) {
        ${lines(size, (k) => `a${k} = ${from(`a${k + 1}`)};`)}
        a${size} = ${last};
      }`,
      outside,
    );

/** Each call needs the result of the one before it. */
const calls = (helper: string) => (size: number) =>
  inKernel(`const v0 = x; ${lines(size, (k) => `const v${k + 1} = f(v${k}, n);`)}`, helper);

const nested = (open: (depth: number) => string, inner: string, close: string) => (size: number) =>
  inKernel(`let s = 0; ${lines(size >> 3, open)} ${inner} ${close.repeat(size >> 3)}`);

const wrapped = (wrap: (inner: string) => string) => (size: number) => {
  let text = 'n';
  for (let depth = 0; depth < size >> 4; depth++) text = wrap(text);
  return inKernel(`out[0] = ${text};`);
};

const cases =
  (clause: (k: number) => string, start = '') =>
  (size: number) =>
    inKernel(`switch (n) { ${start} ${lines(size, clause)} }`);

const onStructs = (statement: (k: number) => string) => (size: number) =>
  `interface P { a: f32; b: f32 }
  /** @kernel */ function k(ps: Global<P>, out: Global<f32>, n: i32) {
    const own = local<P>(4096);
    ${lines(size, statement)}
  }`;

const WIDE = (size: number) => `interface W { ${lines(size, (k) => `f${k}: f32;`)} }`;
const NEEDS_UNROLLING = `const KEYS = ['a', 'b'];
  function f(v, n) { const o = { a: v, b: n }; for (let i = 0; i < 2; i++) v += o[KEYS[i]]; return v; }`;

export const SHAPES: Record<string, (size: number) => string> = {
  statements: (size) => inKernel(lines(size, (k) => `out[${k}] = x * ${k} + out[n];`)),
  variables: (size) =>
    inKernel(`let v0 = 0; ${lines(size, (k) => `let v${k + 1} = 0; v${k + 1} += v${k} * x;`)}`),
  'delay line': delayLine('0', (name) => name, 'x'),
  'delay line of sums': delayLine('0', (name) => `-${name} * 2 + i`, 'x'),
  'delay line of fractions': delayLine('0', (name) => `${name} + 1`, 'i / 2'),
  'delay line of rounded floats': delayLine('0', (name) => `${name} + 1`, 'Math.floor(x)'),
  'delay line that rounds': delayLine('0', (name) => `Math.round(${name})`, 'x'),
  'delay line of doubles': delayLine('x', (name) => `Math.sin(${name}) / 2`, 'f64(x)'),
  'delay line of unsigned': delayLine('0', (name) => name, 'n >>> 0'),
  'delay line of choices': delayLine('0', (name) => `i > 1 ? Math.max(${name}, 0) : 1`, 'x'),
  'delay line of objects': delayLine('{ v: 0 }', (name) => `{ ...${name} }`, '{ v: x }'),
  'delay line through a helper': delayLine(
    '0',
    (name) => `f(${name})`,
    'x',
    'function f(v: number) { const w = v + 1; if (w > 9) return 0; return w; }',
  ),
  'calls that unroll': calls(NEEDS_UNROLLING),
  'calls with an array': calls('function f(v, n) { const t = [0, 0]; t[n] = v; return t[0]; }'),
  'turns that unroll': (size) =>
    inKernel(`for (const k in [${list(size >> 1, String)}]) out[0] = f(x, n);`, NEEDS_UNROLLING),
  branches: (size) => inKernel(`let s = 0; ${lines(size, (k) => `if (n > ${k}) s += x;`)}`),
  'else if': nested((k) => `if (n === ${k}) s = x; else`, 's = 1;', ''),
  'nested branches': nested((k) => `if (n > ${k}) { s += x;`, '', '}'),
  'nested loops': nested((k) => `for (let i${k} = 0; i${k} < n; i${k}++) {`, 's += x;', '}'),
  'nested choices': wrapped((inner) => `x > 1 ? 2 : ${inner}`),
  'nested divisions': wrapped((inner) => `Math.floor(${inner} / (n >>> 1))`),
  'nested remainders': wrapped((inner) => `(n >>> 1) % (${inner})`),
  'nested vectors': wrapped((inner) => `dot(f32x4(${inner}).xxyy, f32x4(x))`),
  'nested closures': wrapped((inner) => `(() => ${inner})()`),
  'long sum': wrapped((inner) => `${inner} + clamp(x, 0, n)`),
  'many arguments': (size) => inKernel(`out[0] = Math.max(${list(size, (k) => `ints[${k}]`)});`),
  cases: cases((k) => `case ${k}: out[0] = ${k}; break;`),
  'cases that fall through': cases((k) => `case ${k}: out[0] += ${k};`),
  'cases after a default': cases((k) => `case ${k}: out[0] += ${k};`, 'default: out[0] = 0;'),
  'computed cases': cases((k) => `case ints[${k}]: out[0] = ${k}; break;`),
  'early returns': (size) =>
    inKernel(
      'out[0] = f(n, x);',
      `function f(n, x) { ${lines(size, (k) => `if (n === ${k}) return x * ${k};`)} return 0; }`,
    ),
  helpers: (size) =>
    inKernel(
      lines(size, (k) => `out[0] = f${k}(x);`),
      lines(size, (k) => `function f${k}(v: f32) { let s = v; s *= ${k}; return s; }`),
    ),
  'helper chain': (size) =>
    inKernel(
      `out[0] = f${size >> 3}(x);`,
      `const f0 = (v) => v; ${lines(size >> 3, (k) => `const f${k + 1} = (v) => f${k}(v) + 1;`)}`,
    ),
  closures: (size) =>
    inKernel(`let s = 0; ${lines(size, (k) => `const f${k} = () => (s += x); f${k}();`)}`),
  'wide struct': (size) =>
    `${WIDE(size)} /** @kernel */ function k(ws: Global<W>) {
      const w = { ...ws[0] }; ${lines(size, (k) => `w.f${k} += ws[1].f${k};`)} ws[2] = w; }`,
  'wide tuple': (size) =>
    inKernel(
      `const t: [${list(size, () => 'f32')}] = [${list(size, () => 'x')}];
      ${lines(size, (k) => `out[${k}] = t[n + ${k}];`)}`,
    ),
  'changed fields': onStructs((k) => `ps[n + ${k}].a += 1;`),
  'references in branches': onStructs((k) => `const p${k} = ps[${k}]; if (n) p${k}.a += 1;`),
  'stored structs': onStructs((k) => `ps[${k}] = { a: ps[n].b, b: 1 }; ps[n].a++;`),
  'copied structs': onStructs((k) => `own[${k}] = ps[n + ${k}];`),
  swaps: onStructs((k) => `if (n) [ps[${k}], ps[n]] = [ps[n], ps[${k}]]; ps[n].a++;`),
  'swaps of constant places': onStructs(
    (k) => `[own[${k}], own[${k + 1}]] = [own[${k + 1}], own[${k}]];`,
  ),
  'private array': (size) =>
    inKernel(`const t = [${list(size, () => 'x')}]; ${lines(size, (k) => `t[n + ${k}] += t[n];`)}`),
  table: (size) =>
    inKernel(
      lines(size, (k) => `out[${k}] = T[n + ${k}];`),
      `const T = [${list(16 * size, String)}];`,
    ),
  'table of rows': (size) =>
    inKernel(
      lines(size, (k) => `out[${k}] = T[n][n + ${k}];`),
      `const T = [${list(4 * size, (k) => `[${k}, 1]`)}];`,
    ),
  constants: (size) =>
    inKernel(
      lines(size, (k) => `out[0] = first(T${k});`),
      `const first = (t) => t[0]; ${lines(size, (k) => `const T${k} = [${k}]; const f${k} = (t) => t[0]; f${k}(T${k});`)}`,
    ),
  'text at compile time': (size) =>
    inKernel(
      `ints[0] = comptime(() => { let s = 0; for (let i = 0; i < T.length; i++) s += T.charCodeAt(i); return s; });`,
      `const T = '${'abcd'.repeat(size)}';`,
    ),
  'keys at compile time': (size) =>
    inKernel(
      `comptime(() => { const o = {}; for (let i = 0; i < ${4 * size}; i++) if (!(i in o)) o[i] = 1; });`,
    ),
  'growing text': (size) =>
    inKernel(`comptime(() => { let s = ''; for (let i = 0; i < ${4 * size}; i++) s += 'ab'; });`),
  'functions picked by index': (size) =>
    inKernel(
      `const a0 = n; ${lines(size, (k) => `const a${k + 1} = a${k} + 1; out[0] = F[a${k + 1}](x);`)}`,
      'const F = [(v) => v, (v) => -v];',
    ),
  'templates over one table': (size) =>
    `const T = [${list(size, String)}];
    /** @kernel */ const pick = (t, at) => (out: Global<f32>) => { out[0] = t[at]; };
    ${lines(size, (k) => `pick(T, ${k});`)}`,
  kernels: (size) =>
    lines(size, (k) => `/** @kernel */ function k${k}(out: Global<f32>) { out[0] = ${k}; }`),
  templates: (size) =>
    `/** @kernel */ const map = <T>(f: (x: T) => T) => (xs: Global<T>) => { xs[0] = f(xs[0]); };
    ${lines(size, (k) => `map((x: f32) => x + ${k});`)}`,
  errors: (size) => inKernel(lines(size, (k) => `ints[${k}] = x;`)),
  'uses of a changed constant': (size) =>
    inKernel(
      lines(size, (k) => `out[${k}] = T[n];`),
      `const T = [${list(size, String)}]; T[0] = 1;`,
    ),
};
