/** Corners of JavaScript that the random kernels do not reach, on the js device. */
import { format } from 'node:util';
import ts from 'typescript';
import { afterAll, afterEach, expect, test, vi } from 'vitest';
import { compileKernel } from '../../packages/compiler/compile.ts';
import { comptime, i64, u64 } from '../../packages/dsl/index.ts';
import { openDevice } from '../../packages/driver/index.ts';
import { createLibrary } from '../../packages/transformer/frontend/index.ts';
import { analyse } from './analyse.ts';

const device = await openDevice({ backend: 'js' });
const library = createLibrary();
afterAll(() => device.close());
afterEach(() => void vi.restoreAllMocks());

const OUTSIDE = `const ROWS = [Uint8Array.of(10, 9), Uint8Array.of(100, 2)];
  const MIXED = [Uint8Array.of(10, 9), [100, 2]];
  const POINTS = [{ v: 1 }, { v: 2 }];`;

const sourceOf = (body: string) =>
  `${OUTSIDE} /** @kernel */ function k(n: i32) { const log = console.log; ${body} }`;

/** Gives a function that launches the kernel, and gives the lines that it prints. */
function compile(body: string) {
  const { kernels, diagnostics } = analyse(sourceOf(body));
  expect(diagnostics).toEqual([]);
  const kernel = compileKernel(kernels[0]!, { library, targets: ['js'] });
  return async (n: number) => {
    const lines: string[] = [];
    vi.spyOn(console, 'log').mockImplementation((text) => void lines.push(...text.split('\n')));
    device.queue.enqueue(kernel as unknown as (n: number) => void)([1])(n);
    await device.queue.finish();
    return lines;
  };
}

function runPlain(body: string, n: number) {
  const lines: string[] = [];
  const log = (...values: unknown[]) => lines.push(format(...values));
  const code = ts.transpile(sourceOf(body), { target: ts.ScriptTarget.ESNext });
  const run = new Function('console', 'comptime, i64, u64', 'n', `${code}; k(n);`);
  run({ log }, comptime, i64, u64, n);
  return lines;
}

test.each([
  'const a = new Array<u8>(2).fill(200); log(a.map((v) => v + 100 + n), a.slice().map((v) => v / 16));',
  'log(Array.isArray(new Array<f32>(2)), Array.isArray(new Int32Array(2)), Array.isArray(n ? [1] : [2, 3]));',
  'log([...ROWS[n & 1].map((v) => v * 100)], [...ROWS[n & 1].toSorted()]);',
  'log(MIXED[n & 1].map((v) => v * 100)[0]);',
  'let s = { a: new Uint8Array(2) }; if (n) s = { a: Uint8Array.of(n, 1) }; s.a[0] = 300; log(s.a[0]);',
  'let v = i64(-7); if (n) v = u64(n - 9); const w = n ? i64(-n) : u64(-1); log(v, `${v}`, { w });',
  'log(comptime(() => [3, undefined, "z", 10].sort()), [3, undefined, 1, 5].toSorted((a, b) => b - a));',
  'log([...Int32Array.of(10, 9, n).sort(undefined)]);',
  'const p = POINTS[n]; if (n < 2) log(p.v); log(n);',
  'let f = 0; f = Math.floor(n * 2 ** 40); f += 2 ** 20; log(f / 2 ** 20);',
  'const s = { f: 0 }; let g = 0; g = Math.trunc(n / 2 / n); s.f = n / 2; s.f = g + 1; log(g, s.f);',
  'log([[1, [2, [n]]], 3].flat(2), [[n]].flat(0), [[[[n]]]].flat(Infinity), [[[n]]].flat());',
  'log([ROWS[0]].flat().length, [0].concat(n ? MIXED[1] : MIXED[1].slice()));',
  'log([n, null, undefined, 2].join("-"), [1, 2].join(undefined));',
  'const a = [1, 2, n]; for (const [i, v] of a.entries()) if (i < 2) a[i + 1] += v; log(a);',
  'const a = [1, 2, n]; log(a.find((v, i) => ((a[i] = 9), v === 2)), a.filter((_, i) => (a[i] = 7)));',
  'const [first] = "😀b"; log(first, [..."a😀"].length); for (const each of "😀") log(each);',
  'const p = { v: 1 }; const s = structuredClone({ a: p, b: p }); s.a.v = n; log(s.b.v, p.v);',
  'const a = [1, 2, 3]; log(Array.from(a, (v, i) => ((a[2] = n + i), v)));',
  'log(Array.from({ length: 2, 0: n, 1: 5 }));',
  'log(POINTS[n & 1] ? 1 : 0, ROWS[0][n & 1] === undefined, typeof POINTS[n & 1]);',
  ...[
    'const mid = (lo + hi) >>> 1; if (mid < n) lo = mid + 1; else hi = mid - 1;',
    'const mid = lo + ((hi - lo) >>> 1); if (mid < n) lo = mid + 1; else hi = mid - 1;',
    'let mid = (lo + hi) >>> 1; if (mid < n) lo = ++mid; else hi = --mid;',
    'const mid = (lo + hi) >>> 1; [lo, hi] = mid < n ? [mid + 1, hi] : [lo, mid - 1];',
  ].flatMap((step) =>
    ['9', 'n + 5'].map(
      (last) =>
        `let lo = 0, hi = ${last}; for (let turn = 0; turn < 9 && lo <= hi; turn++) { ${step} } log(lo - 1, hi);`,
    ),
  ),
  'let lo = 0, hi = 2 ** 31 - 1; for (let turn = 0; turn < 40 && lo <= hi; turn++) { const mid = (lo + hi) >>> 1; if (n) lo = mid + 1; else hi = mid - 1; } log(lo, hi);',
  'for (let i = n >>> 1, turn = 0; i >= 0 && turn < 9; i--, turn++) log(i);',
  'for (let word = (n + 31) >>> 5, turn = 0; --word >= 0 && turn < 9; turn++) log(word);',
  'log([-7 >>> n, 1, 5].sort((a, b) => -(a - b)), [5 >>> n, 1, 9].sort((a, b) => Math.sign(a - b)));',
  'const half = n ? ~n >>> 1 : 0; log(half * 2, [n >>> 28, 5 >>> (n & 0), 1].sort((a, b) => a - b));',
  'let sum = 0; for (let i = 0; i < 2; i++) sum += ((n >>> 0) % 3) - 1; log(sum);',
  'let h = ~n >>> 0; h ^= h >>> 15; h = Math.imul(h, 0x85ebca6b) >>> 0; log(h, h % 7);',
  'let top = ~n >>> 8, half = ~n >>> 1; top *= 256; half *= 2; log(top, half);',
  'for (let i = n & 1, first = () => i++; i < 3; i++) log(first(), i);',
  'switch (n) { case 0: let t = 1; t += n; log(t); default: log(2); }',
  'log([...Uint32Array.of(5, 1, n).sort((a, b) => a - b)], [2e9, -2e9, n].sort((a, b) => b - a));',
  'log([5 >>> n, 1, 9].sort((a, b) => { return (a & 1) - (b & 1) || (n ? a - b : b - a); }));',
  'log([u64(n), u64(1), u64(2)].sort((a, b) => Number(a - b)));',
  'function f() { return 1; } function f() { return 2; } log(f(), [n].slice(1), {});',
])('prints what JavaScript does: %s', async (body) => {
  const launch = compile(body);
  for (const n of [0, 3]) expect(await launch(n)).toEqual(runPlain(body, n));
});

test.each([
  'log(ROWS[0][n] === undefined);',
  'log(typeof ROWS[0][n]);',
  'log(POINTS[n] != null);',
  'log((ROWS[0][n], 1));',
  'ROWS[0][n]; log(1);',
  'log(void POINTS[n]);',
  'const p = [{ v: n }, { v: 2 }][n]; log(p ? 1 : 0);',
  'const rows = [[{ v: n }, { v: 2 }], [{ v: 3 }, { v: 4 }]]; log(!rows[n & 1][n]);',
])('a bad index fails the launch, though only its existence is tested: %s', async (body) => {
  const launch = compile(body);
  expect(await launch(1)).toEqual(runPlain(body, 1));
  await expect(launch(2)).rejects.toThrow(/out of range/);
});
