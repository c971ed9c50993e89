/** Kernels whose code could grow faster than their source, or that pass one of the budgets. */
import { expect, test } from 'vitest';
import { compile, pipelineOf } from './compile.ts';

const lines = (count: number, line: (k: number) => string) =>
  Array.from({ length: count }, (_, k) => line(k)).join('\n');

const SHAPES: Record<string, (size: number) => string> = {
  'an index that is made from itself twice, again and again': (size) =>
    `const v0 = i; ${lines(size, (k) => `const v${k + 1} = v${k} + v${k} * n;`)} out[v${size}] = 1;`,
  'an index under many tests': (size) =>
    `${lines(size, (k) => `if (i === n + ${k}) return;`)} out[i] = 1;`,
  'loops that each need a test of their own': (size) =>
    `${lines(size, (k) => `const m${k} = ints[n]; for (let k${k} = 0; k${k} < m${k}; k${k}++) { out[k${k}]++;`)}
    ${'}'.repeat(size)}`,
};

test.each(Object.entries(SHAPES))('code grows in step with %s', (_, shape) => {
  const lengthAt = (size: number) => compile(shape(size)).scalar!.code.replace(/\s/g, '').length;
  expect(lengthAt(24)).toBeLessThan(2.5 * lengthAt(12));
});

test('unrolling stops in a kernel that has grown too large, and says where', () => {
  const pipeline = pipelineOf(
    `let s = xs[0];\n${lines(500, () => 'for (let k = 0; k < 14; k++) s = Math.sqrt(s) + Math.sqrt(s);')} out[0] = s;`,
  );
  const loops = pipeline.common().body.filter(({ kind }) => kind === 'loop');
  expect(loops.length).toBeLessThan(400);
  expect(pipeline.remarks).toMatchObject([{ kind: 'limit', span: loops[0]!.span }]);
});

test('refuses more inlined routines than the limit', () => {
  const body = `let s = f64(xs[0]); ${lines(2000, () => 's = Math.pow(s, s);')} out[0] = f32(s);`;
  expect(() => compile(body, { targets: ['wasm'], validate: false })).toThrow(
    expect.objectContaining({ code: 'TC1302', message: expect.stringContaining('200,000') }),
  );
});

/** Each round of the loop takes the item's own value one variable further. */
const relay = (length: number, hand: (k: number) => string) =>
  `let ${lines(length + 1, (k) => `v${k} = 0,`)} last = 0;
  for (let k = 0; k < n; k++) { ${lines(length, hand)} v${length} = i; }`;
const copy = (k: number) => `v${k} = v${k + 1};`;
const signal = (k: number) => `if (v${k + 1} > 0) v${k} = 1;`;

test('follows a value down a long line of variables', () => {
  expect(() => compile(`${relay(150, copy)} if (v0 > 0) barrier();`)).toThrow(/can differ/);
  expect(compile(`${relay(150, copy)} barrier(); out[i] = v0;`).cpu?.mapping).toBe('group');
});

test('takes a value to vary that it cannot follow to the end', () => {
  expect(compile(`${relay(110, signal)} out[i] = v0;`).cpu!.code).toMatch(/int16 v0\b/);
  expect(() => compile(`${relay(110, signal)} barrier(); out[i] = v0;`)).toThrow(/Cannot tell/);
});

test('a kernel that is too large for a target when widened runs scalar there', () => {
  const body = `${lines(450, (k) => `const v${k} = f64x16(i) * f64x16(${lines(16, (j) => `${16 * k + j},`)});`)}
    const sum = f64x16(${lines(450, (k) => `v${k} +`)} 1); out[i] = f32(dot(sum, sum));`;
  const { code, remarks } = compile(body, {
    targets: ['wasm'],
    validate: false,
    without: ['cost-model'],
  });
  expect(code.wasm!.cpu!.lanes).toBe(1);
  expect(remarks.find(({ kind }) => kind === 'scalar')?.message).toContain('too large');
});
