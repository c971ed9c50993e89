import { describe, expect, test } from 'vitest';
import { analyse, analyseFiles, IMPORTS, inKernel } from './analyse.ts';

/** Each row is a kernel's body, the text that the error points at, and any code around the kernel. */
const REFUSED: Record<string, [body: string, at: string, outside?: string][]> = {
  TC1001: [
    ['var a = 1; out[a] = 0;', 'var a = 1;'],
    ['const p = { a: 1 }; delete p.a;', 'delete p.a'],
    ['break;', 'break;'],
    ['for (;;) [1].forEach(() => { continue; });', 'continue;'],
  ],
  TC1002: [
    ['f(() => {});', 'f(() => g())', 'function f(g) { if (globalId.x) f(() => g()); }'],
    ['ints[0] = f(n);', 'f(a - 1)', 'function f(a: i32): i32 { return a < 1 ? 1 : f(a - 1); }'],
    ['a(n);', 'a(v)', 'function a(v: i32) { b(v); } function b(v: i32) { if (v) a(v); }'],
  ],
  TC1003: [
    ['const a = new Float32Array(n);', 'new Float32Array(n)'],
    ['local<f32>(ints.length);', 'local<f32>(ints.length)'],
    ['const a = [1]; a.push(x);', 'a.push(x)'],
    ['const a = [...out];', '...out'],
    [
      'let a = new Int32Array(2); while (a[0] < n) { const b = new Int32Array(2); a = b; }',
      'a = b',
    ],
    [
      'let a = [x, x]; for (const item of a) { a[n] += item; a = a.map((each) => each * 2); }',
      'a = a.map((each) => each * 2)',
    ],
  ],
  TC1004: [
    ['new Array<f32>(2).fill(x).sort();', 'new Array<f32>(2).fill(x).sort()'],
    ["let s = 'a'; if (n) s = 'b';", "'a'"],
    ["const s = n ? 'a' : 'b';", "n ? 'a' : 'b'"],
    ['[x, n].sort();', '[x, n].sort()'],
    ["out[0] = 'a';", 'out[0]'],
    ['assert(n, `n is ${n}`);', 'assert(n, `n is ${n}`)'],
  ],
  TC1005: [
    ['const p = { __proto__: { a: 1 } };', '__proto__: { a: 1 }'],
    ['new Thing();', 'Thing', 'class Thing {}'],
    ['const o = { a: 1, get b() { return 1; } };', 'get b() { return 1; }'],
    ['({ a: 1, f() { return this.a; } }).f();', 'this'],
  ],
  TC1006: [
    ['try {} finally {}', 'try {} finally {}'],
    ["if (n) throw new Error('no');", "throw new Error('no');"],
  ],
  TC1007: [
    ['f();', 'async', 'async function f() {}'],
    ['f();', '*', 'function* f() {}'],
  ],
  TC1008: [
    ['out[0] = gain;', 'gain', 'let gain = 2;'],
    ['out[0] = now;', 'now', 'const now = Date.now();'],
    ['out[0] = t[n];', 't', 'const t = new Float32Array(4); for (let i = 0; i < 4; i++) t[i] = i;'],
    ['out[0] = o.a[0];', 'o', 'const o = { a: [1] }; const { a } = o; a.push(2);'],
    ['out[0] = t[0];', 't', 'const t = [0]; function set(v: number[]) { v[0] = 1; } set(t);'],
    ['out[0] = t[0].a;', 't', 'const t = [{ a: 1 }]; t.map((p) => p.a++);'],
    ['out[0] = t[n];', 't', 'export const t = new Float32Array(4);'],
    ['out[0] = a;', 'a', 'const a: number = b; const b: number = a;'],
    [
      'out[0] = box.get();',
      'v',
      'const box = (() => { let v = 0; return { get: () => v, put: () => v++ }; })();',
    ],
  ],
  TC1009: [
    ['out[0] = missing;', 'missing'],
    ['f();', 'f', "import { f } from 'elsewhere';"],
    ['f();', 'f', 'declare function f(): void;'],
  ],
  TC1010: [['out[0] = Math.random();', 'Math.random()']],
  TC1011: [
    ['out[0] = Date.now();', 'Date'],
    ['console.table(x);', 'console.table(x)'],
  ],
  TC1101: [
    ['ints[0] = x;', 'ints[0]'],
    ['out[n / 2] = 0;', 'out[n / 2]'],
    ['out[x as i32] = 0;', 'out[x as i32]'],
    ['const a: i32 = 1.5;', '1.5'],
    ['f(x);', 'x', 'function f(a: u8) {}'],
    ['let a = 0; ints[a] = 1; a += x;', 'ints[a]'],
  ],
  TC1102: [
    ['const v = n ? i64(n) : u64(n); console.log(v, v, v, v, v);', 'console.log(v, v, v, v, v)'],
    ['local<number>(4);', 'local<number>(4)'],
    ['layoutOf<{ a: bigint }>();', 'layoutOf<{ a: bigint }>()'],
    ['const a = [n, n >>> 0]; ints[0] = a[n];', 'a[n]'],
  ],
  TC1103: [
    ['out[0] = n > 0;', 'out[0]'],
    ['out[0] = f32x2(x);', 'out[0]'],
    ['f32x2(x) + f32x3(x);', 'f32x2(x) + f32x3(x)'],
    ['if (f32x2(x) < 1) return;', 'f32x2(x) < 1'],
    ['x();', 'x()'],
    ['popcount(x);', 'popcount(x)'],
  ],
  TC1104: [
    ['local<f32[]>(4);', 'local<f32[]>(4)'],
    ['local<{ a?: f32 }>(4);', 'local<{ a?: f32 }>(4)'],
    ['local<[f32, i32]>(4);', 'local<[f32, i32]>(4)'],
    ['local<Tree>(4);', 'local<Tree>(4)', 'interface Tree { left: Tree }'],
  ],
  TC1105: [
    ['out[0] = f32x2(x).z;', 'f32x2(x).z'],
    ['out[globalId.w] = 0;', 'globalId.w'],
    ['out.fill(0);', 'out.fill(0)'],
    ['const p = { a: 1 }; p.b = 2;', 'p.b'],
  ],
  TC1106: [
    ['clamp(x, 0);', 'clamp(x, 0)'],
    ['f32x4(x, x);', 'f32x4(x, x)'],
    ['f();', 'f()', 'function f(a: f32) {}'],
  ],
  TC1107: [
    ['const v = f32x2(x); v.x = 1;', 'v.x'],
    ['const a = 1; a++;', 'a'],
    ['const t = comptime(() => [1, 2]); t[n] = 0;', 't[n]'],
    ['out.length = 0;', 'out.length'],
  ],
  TC1108: [
    [
      'const ps = local<P>(4); ps[0] = ps[n]; ps[0].a = 1; out[0] = ps[1].a;',
      'ps[0]',
      'interface P { a: f32 }',
    ],
    [
      'const ps = local<P>(4); const q = { a: x }; ps[0] = q; q.a = 2; out[0] = ps[0].a;',
      'ps[0]',
      'interface P { a: f32 }',
    ],
    [
      'const ps = local<P>(4); const p = ps[0]; ps[n] = { a: 1 }; p.a++;',
      'ps[0]',
      'interface P { a: f32 }',
    ],
    [
      'const ps = local<P>(4); let best = ps[0]; if (n) best = { a: 1 }; best.a = 0; out[0] = ps[0].a;',
      'ps[0]',
      'interface P { a: f32 }',
    ],
    [
      'const ps = local<P>(4); let best = ps[0]; if (n) best = ps[1]; ps[1] = { a: 1 }; best.a++; out[0] = ps[0].a;',
      'ps[0]',
      'interface P { a: f32 }',
    ],
    [
      'const ps = local<P>(4); ps[0] = ps[n]; if (ps[0] === ps[1]) return;',
      'ps[0] === ps[1]',
      'interface P { a: f32 }',
    ],
  ],
  TC1109: [
    ['const a = [0, ...(n ? [1] : [2, 3])];', '...(n ? [1] : [2, 3])'],
    ['const p = { a: 1, ...(n ? {} : { a: 2 }) };', '...(n ? {} : { a: 2 })'],
    ['[x].flatMap((v) => (n ? [] : [v]));', '[x].flatMap((v) => (n ? [] : [v]))'],
    ['let p = { a: [1] }; if (n) p = { a: Uint8Array.of(1) };', 'p = { a: Uint8Array.of(1) }'],
    ['let f = Math.sin; if (n) f = Math.cos;', 'Math.sin'],
    ['let p = { a: 1 }; if (n) p = { a: undefined };', 'p = { a: undefined }'],
    ['let a = 1; if (n) a = true;', 'a = true'],
    ['let a = new Int32Array(2); if (n) a = A;', 'a = A', 'const A = Int32Array.of(1, 2);'],
    ['let p = { a: 1 }; if (n) p = { b: 1 };', 'p = { b: 1 }'],
  ],
  TC1110: [
    ['comptime(() => new Int32Array(2).set([1], 2));', 'new Int32Array(2).set([1], 2)'],
    ['comptime(() => { const a = [1, 2]; a.map(() => a.pop()); });', 'a.map(() => a.pop())'],
    ['new Int32Array(2).set([n], -1);', 'new Int32Array(2).set([n], -1)'],
    ['const a = [x, x]; out[0] = a[2];', 'a[2]'],
  ],
  TC1111: [
    ['out[0] = a; const a = 1;', 'a'],
    ['out[0] = f();', 'out[0]', 'function f() {}'],
  ],
  TC1201: [
    ['comptime(() => n + 1);', 'n'],
    ['const o = { a: 1 }; out[0] = o[n];', 'o[n]'],
    ['requireGroupSize(n);', 'requireGroupSize(n)'],
  ],
  TC1202: [
    ["comptime(() => assert(false, 'no'));", "assert(false, 'no')"],
    ["comptime(() => { throw new Error('no'); });", "throw new Error('no');"],
    ['comptime(() => 1n + 1);', '1n + 1'],
  ],
  TC1203: [['local(4);', 'local(4)']],
  TC1204: [
    ['return x * 2;', 'x * 2'],
    ['', 'f() {}', 'class C { /** @kernel */ f() {} }'],
    ['', 'a = 1', '/** @kernel */ function other(a = 1) {}'],
    ['', 'map', '/** @kernel */ const map = () => () => {}; queue.enqueue(map);'],
  ],
  TC1205: [
    ['if (n) requireGroupSize(4);', 'requireGroupSize(4)'],
    ['requireGroupSize(4); requireGroupSize(8);', 'requireGroupSize(8)'],
    ['requireGroupSize(0);', 'requireGroupSize(0)'],
  ],
  TC1305: [['new Float32Array(20000);', 'new Float32Array(20000)']],
  TC1306: [['local<f32x4>(2 ** 20);', 'local<f32x4>(2 ** 20)']],
  TC2101: [['cross(f32x2(x), f32x2(x));', 'cross(f32x2(x), f32x2(x))']],
};

describe.each(Object.entries(REFUSED))('%s', (code, rows) => {
  test.each(rows)('%s', (body, at, outside) => {
    const text = inKernel(body, outside);
    const found = analyse(text).diagnostics.map(({ code, span }) => {
      const line = text.split('\n')[span.line - 1]!;
      return [code, line.slice(span.column - 1, span.column - 1 + span.length)];
    });
    expect(found[0]).toEqual([code, at]);
    expect(new Set(found.map(([each]) => each))).toEqual(new Set([code]));
  });
});

test('one build reports every error, and none that merely follows from another', () => {
  const body = [
    'const a = Math.random();',
    'out[0] = a + 1;',
    'if (a) ints[0] = x;',
    'else try {} finally {}',
  ];
  const { diagnostics, kernels } = analyse(
    inKernel(body.join('\n'), '/** @kernel */ function other(a: number) {}'),
  );
  expect(diagnostics.map(({ code, span }) => `${span.line} ${code}`)).toEqual([
    '3 TC1010',
    '5 TC1101',
    '6 TC1006',
    '8 TC1102',
  ]);
  expect(kernels).toEqual([]);
});

test('an error inside a template shows the chain of uses, across files', () => {
  const { diagnostics } = analyseFiles({
    'main.ts': `import { map } from './lib/map.ts';\nconst half = (x: i32): i32 => x / 2;\nmap<i32>((x) => half(x));${IMPORTS}`,
    'lib/map.ts': `/** @kernel */\nexport const map = <T>(f: (x: T) => T) => (xs: Global<T>) => {\n  xs[0] = f(xs[0]);\n};${IMPORTS}`,
  });
  expect(diagnostics).toMatchObject([
    {
      code: 'TC1101',
      fix: expect.stringContaining('Math.floor(a / b)'),
      span: { file: 'main.ts', line: 2, column: 31, length: 5 },
      notes: [
        { message: "In 'half', called here.", span: { file: 'main.ts', line: 3, column: 17 } },
        { span: { file: 'lib/map.ts', line: 3, column: 11 } },
        { message: "In 'map', used here.", span: { file: 'main.ts', line: 3, column: 1 } },
      ],
    },
  ]);
});

test.each([
  ['let s = n; s = (s * 1664525 + 1013904223) % 2 ** 32;', ['warning TC1112']],
  ['ints[0] = (16807 * ints[0]) % 2147483647;', ['warning TC1112']],
  ['let s = n; s = (s * s) % 65537;', ['warning TC1112']],
  ['let s = n; s = (ints[0] * s) % 1000000007;', ['warning TC1112']],
  ['let s = n; s = (s * s) % 10007; s = (s * n) % 1000003;', []],
  ['let s = n; s = (s * 75 + 74) % 65537;', []],
  ['let s: u32 = n; s = (s * 1664525 + 1013904223) % 2 ** 32;', []],
  ['ints[0] = (n * 7919) % 1000003;', []],
])('a generator that overflows compiles, with a warning: %s', (body, expected) => {
  const { diagnostics, kernels } = analyse(inKernel(body));
  expect(diagnostics.map(({ severity, code }) => `${severity} ${code}`)).toEqual(expected);
  expect(kernels).toHaveLength(1);
});

test.each([
  ['out[0] = (n >>> 24) - 128;', ['warning TC1113']],
  ['const last = (n >>> 1) - 1; if (last >= 0) out[last] = 1;', ['warning TC1113']],
  ['ints[0] = Math.abs((n >>> 24) - (ints[0] >>> 24));', ['warning TC1113']],
  ['console.log(((n >>> 0) % 3) - 1);', ['warning TC1113']],
  ['const mid = n >>> 1; out[mid - 1] = mid + 1; ints[0] = mid - 1;', []],
  ['out[0] = i32(n >>> 24) - 128 + ((n >>> 8) - 1 + 1);', []],
  ['let best = Infinity; best = Math.min(best, ints[n]);', ['warning TC1114']],
  ['let best = -Infinity; for (const v of ints) if (v > best) best = v;', ['warning TC1114']],
  ['let best: f64 = Infinity; best = Math.min(best, ints[n]);', []],
  ['let best = Infinity; best = Math.min(best, ints[n] & 255, n, ints[0] / 2);', []],
  ['let best = Infinity; best = Math.min(best, out[n]); best = ints[n];', []],
  ['[u32(n), u32(1)].sort((a, b) => { const d = a - b; return d; });', ['error TC1103']],
  ['switch (n) { case 0: let t = 1; break; default: t = 2; }', ['error TC1111']],
  ['switch (n) { case 0: const t = 1; case 1: out[0] = t; }', ['error TC1111']],
  [
    'function f() { return 1; } if (n) f = () => 2; out[0] = f();',
    ['error TC1008', 'error TC1008'],
  ],
])('a difference from JavaScript is reported: %s', (body, expected) => {
  const { diagnostics } = analyse(inKernel(body));
  expect(diagnostics.map(({ severity, code }) => `${severity} ${code}`)).toEqual(expected);
});

test('a function that the host replaces is refused', () => {
  const outside = 'function f() { return 1; } function g() { return 2; }';
  expect(analyse(inKernel('out[0] = f();', `${outside} f = g;`)).codes).toEqual(['TC1008']);
  const shadowed = analyse(inKernel('out[0] = f();', `${outside} (f) => (f = g);`));
  expect([shadowed.codes, shadowed.searchedWholeFile]).toEqual([[], false]);
});

test('a template cannot take what the host computes', () => {
  const text = '/** @kernel */ const fill = (v: number) => (xs: Global<f32>) => { xs[0] = v; };';
  expect(analyse(`${text} for (const v of [1, 2]) fill(v);`).codes).toEqual(['TC1008']);
  expect(analyse(`${text} function run() { const v = 2; return fill(v); }`).codes).toEqual([]);
});

test('a helper may be used inside its own callback', () => {
  const helpers = `const times = (n: i32, f: () => void) => { for (let k = 0; k < n; k++) f(); };
    const square = (n: i32, f: () => void) => times(n, () => times(n, () => f()));`;
  const body = 'square(n, () => square(n, () => out[0]++));';
  expect(analyse(inKernel(body, helpers)).codes).toEqual([]);
});

test('a Constant buffer cannot be written, even through a helper', () => {
  const text = '/** @kernel */ function k(c: Constant<f32>) { ((xs) => (xs[0] = 1))(c); }';
  expect(analyse(text).codes).toEqual(['TC1107']);
});

test('structs that may be one buffer are treated as one', () => {
  const kernel = (body: string) =>
    analyse(
      `interface P { a: f32 }\n/** @kernel */ function k(ps: Global<P>, qs: Global<P>, n: i32) { ${body} }`,
    ).codes;
  expect(kernel('const p = ps[0]; qs[n] = { a: 1 }; p.a++;')).toEqual(['TC1108']);
  expect(kernel('const p = ps[0]; ps[0] = ps[n]; ps[n] = p; p.a++;')).toEqual(['TC1108']);
  expect(kernel('const p = ps[0]; p.a++; qs[n] = { ...p };')).toEqual([]);
  expect(kernel('qs[n] = { ...ps[n] }; qs[n].a++;')).toEqual([]);
});
