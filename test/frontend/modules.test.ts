import { expect, test } from 'vitest';
import { printKernel } from '../../packages/compiler/ir/print.ts';
import { featuresOf } from '../../packages/compiler/requirements.ts';
import { describeType, typeKey } from '../../packages/dsl/data-type.ts';
import { analyse, analyseFiles, IMPORTS, inKernel } from './analyse.ts';

const BODY = '(xs: Global<f32>) { xs[0] = 1; }';
const MAP = `/** @kernel */
export const map = <T, U = T>(f: (x: T) => U) => (out: Global<U>, xs: Global<T>) => { out[0] = f(xs[0]); };`;

test('kernels are found in every form, and other code is left alone', () => {
  const { kernels, codes } = analyse(`
    /** Does a thing. @kernel */ export function declared${BODY}
    /**
     * @kernel
     * @unchecked @fastMath
     */
    const expression = function ${BODY}, unmarked = function ${BODY};
    export const arrow = /** @kernel */ (xs: Global<f32>) => void (xs[0] = 1);
    /** @kernel */ export default function ${BODY}
    async function host() { const size = 4; /** @kernel */ function nested(xs: Global<f32>) { xs[size] = 1; } }
    /** Mail me@kernel.org about @kernels. */ class Host { method() { return Math.random(); } }`);
  expect(codes).toEqual([]);
  expect(kernels.map(({ name }) => name)).toEqual([
    'declared',
    'expression',
    'arrow',
    'kernel',
    'nested',
  ]);
  expect(kernels.map(({ checked, fastMath }) => [checked, fastMath]).slice(0, 2)).toEqual([
    [true, false],
    [false, true],
  ]);
});

test('uses of templates are found through any import, and equal uses share their kernels', () => {
  const { replacements, codes } = analyseFiles({
    'main.ts': `import * as lib from './barrel.ts';
      import apply, { table } from './barrel.ts';
      const twice = (x: f32) => 2 * x;
      for (;;) run(lib.renamed<f32>(twice), apply<f32>(twice), apply<f64>(twice), table(2)<u8>, table(3)<u8>);${IMPORTS}`,
    'barrel.ts':
      "export { map as renamed, map as default } from './map.ts'; export * from './map.ts'; export * from './barrel.ts';",
    'map.ts': `${MAP} /** @kernel */ export const table = (n: number) => <T>(xs: Global<T>) => { xs[n] = 0; };${IMPORTS}`,
  });
  expect(codes).toEqual([]);
  const uses = replacements.filter((each) => each.kind === 'instance');
  expect(uses.map(({ node }) => node.getText()).slice(-2)).toEqual([
    'table(2)<u8>',
    'table(3)<u8>',
  ]);
  const trees = uses.map(({ kernels }) => kernels);
  expect(trees.map((tree) => trees.indexOf(tree))).toEqual([0, 0, 2, 3, 4]);
});

test('type arguments are inferred as tsc infers them', () => {
  const { kernels } = analyse(`${MAP}
    /** @kernel */ const zero = <T>(type: ElementType<T>) => (xs: Global<T>) => { xs[0] = type(0); };
    map((x: f32) => x > 0); map((x: u8): f64 => x); map((x: f32x2) => i32(x.y)); zero(u16x4);`);
  const types = kernels.map(({ params }) => params.map(({ type }) => describeType(type)).join(' '));
  expect(types).toEqual(['boolean f32', 'f64 u8', 'i32 f32x2', 'u16x4']);
});

test.each([
  ['Pair<Pair<u8>>', '{"a":{"a":u8,"b":u8},"b":{"a":u8,"b":u8}}'],
  ['Readonly<Named>', '{"a":f32,"b":f32,"kind":i32,"größe":boolean}'],
  ["Omit<Named, 'a' | 'größe'> & { c: Named['a'] }", '{"b":f32,"kind":i32,"c":f32}'],
  [
    '{ row: FixedArray<i16x2, typeof WIDTH>; pair: readonly [Id, Id] }',
    '{"row":i16x2[6],"pair":u32[2]}',
  ],
  ["{ [K in 'u' | 'v']: u8 }", '{"u":u8,"v":u8}'],
  ['{ -readonly [K in keyof Pair]: Pair<u8>[K] }', '{"a":u8,"b":u8}'],
  ['Record<keyof Pair, i16>', '{"a":i16,"b":i16}'],
  ["Record<'u' | 'v', 0 | 1>", '{"u":i32,"v":i32}'],
  ["Pair<import('tscompute/dsl').f64>", '{"a":f64,"b":f64}'],
])('layoutOf<%s>()', (type, key) => {
  const { replacements } = analyse(`
    const WIDTH = 6; enum Kind { A, B }
    type Id = u32 & { readonly brand: unique symbol };
    interface Pair<T = f32> { a: T; b: T }
    interface Named extends Pair { kind: Kind }
    interface Named { 'größe': boolean }
    layoutOf<${type}>();`);
  expect(replacements.map((each) => each.kind === 'layout' && typeKey(each.type))).toEqual([key]);
});

test('the DSL and the globals are known by where they come from, not by name', () => {
  const text = `import { Global, f32, clamp as limit } from 'tscompute/dsl';
    const clamp = (x: f32) => 7, Infinity = 8, Math = { random: () => 9 };
    /** @kernel */ function k(xs: Global<f32>) { xs[0] = clamp(1) + Infinity + Math.random() + limit(5, 0, 1); }`;
  expect(printKernel(analyseFiles({ 'main.ts': text }).kernels[0]!)).toContain(
    'xs[0:i32] = 25:f32',
  );
});

test('the members of an enum may be computed from earlier ones', () => {
  const { kernels } = analyse(
    inKernel(
      'ints[0] = Flag.Next;',
      'enum Flag { A = 1 << 2, B = A * 2, Both = Flag.A | B, Next }',
    ),
  );
  expect(printKernel(kernels[0]!)).toContain('ints[0:i32] = 13:i32');
});

test('literals never bring in f64, and unused branches are never compiled', () => {
  const body = `const third = 1 / 3; let s = 0.5;
    for (let i = 0; i < n; i++) s += x * 0.1 + Math.sqrt(i) / third + Math.PI + [0.1, 0.2][i];
    out[0] = s + 1e-45; if (PRECISE) out[0] = f64(x) * Date.now();`;
  const { kernels } = analyse(inKernel(body, 'const PRECISE = false;'));
  expect(featuresOf(kernels[0]!)).toEqual([]);
});

test('a bigint passes through Number to another type without f64', () => {
  const body = 'const b = BigInt(n) * 7n; ints[Number(b & 3n)] = Number(b); out[0] = Number(b);';
  expect(featuresOf(analyse(inKernel(body)).kernels[0]!)).not.toContain('f64');
});

test.each([
  ['const A = 1;', false],
  ["import { B as A } from './other.ts';", false],
  ['const T = [1], A = T[0];', true],
  ["import { BACK as A } from './other.ts'; export const OWN = 1;", true],
])('a build is told when any code in the module may matter: %s', (outside, expected) => {
  const { codes, searchedWholeFile } = analyseFiles({
    'main.ts': inKernel('out[0] = A;', outside) + IMPORTS,
    'other.ts': "import { OWN } from './main.ts'; export const B = 2, BACK = OWN;",
  });
  expect([codes, searchedWholeFile]).toEqual([[], expected]);
});

test('an editor is told the inferred types', () => {
  const { inferred } = analyse(
    inKernel(
      'let s = 0; const v = f32x2(s); s += out[n]; const i = n >>> 1; same(n); same(x);',
      'const same = (a: number) => a;',
    ),
  );
  const byName = Object.fromEntries([...inferred].map(([name, type]) => [name.text, type]));
  expect(byName).toEqual({ x: 'f32', n: 'i32', s: 'f32', v: 'f32x2', i: 'u32', a: 'i32 | f32' });
});
