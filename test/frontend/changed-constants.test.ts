import { describe, expect, test } from 'vitest';
import { analyseFiles, IMPORTS, inKernel } from './analyse.ts';

const TABLES = `export const T = [{ v: 1 }, { v: 2 }];
export const FLAT = Float32Array.of(1, 2);
const hidden = [{ v: 3 }];
export const getHidden = () => hidden;
export const both = { hidden, other: [0] };
export const first = (n: number) => hidden[n].v;
export default [{ v: 4 }];`;

const KERNEL = inKernel(
  'out[0] = T[n].v + FLAT[n] + first(n) + D[n].v;',
  "import D, { T, FLAT, first } from './tables.ts';",
);

/** The text that each error's note points at, when a third file holds `code`. */
function changesIn(code: string) {
  const third = `import D, { T, FLAT, both, getHidden } from './tables.ts';\n${code}`;
  const { diagnostics } = analyseFiles({
    'main.ts': KERNEL + IMPORTS,
    'tables.ts': TABLES,
    'barrel.ts': "export * from './tables.ts'; export { T as U, default as E } from './tables.ts';",
    'outer.ts':
      "import { U } from './barrel.ts'; export * as all from './barrel.ts'; export default U;",
    'third.ts': third,
  });
  return diagnostics.map(({ code: problem, notes: [note] }) => {
    const { file, line, column, length } = note!.span;
    return `${problem} ${file} ${third.split('\n')[line - 1]?.substr(column - 1, length)}`;
  });
}

describe('a change in a third file is found', () => {
  test.each([
    ['FLAT[0] = 5;', 'FLAT[0]'],
    ['D[0].v++;', 'D[0].v'],
    ["import { T as mine } from './barrel.ts'; mine.pop();", 'mine.pop()'],
    ["import { U } from './barrel.ts'; U[0].v = 0;", 'U[0].v'],
    ["import { E } from './barrel.ts'; E.reverse();", 'E.reverse()'],
    ["import any from './outer.ts'; any.length = 0;", 'any.length'],
    ["import { all } from './outer.ts'; all.U.sort();", 'all.U.sort()'],
    ["import * as ns from './tables.ts'; const { FLAT: f } = ns; f.fill(0);", 'f.fill(0)'],
    ["const late = await import('./tables.ts'); late.FLAT[1] = 0;", 'late.FLAT[1]'],
    ["const { FLAT: f } = require('./tables.ts'); f[1] = 0;", 'f[1]'],
    ['getHidden()[0].v = 0;', 'getHidden()[0].v'],
    ['both.hidden.shift();', 'both.hidden.shift()'],
    ['const o = { list: [T] }; o.list[0][1].v = 0;', 'o.list[0][1].v'],
    ['let kept; kept = FLAT; kept[0] = 0;', 'kept[0]'],
    ['const all = []; all.push(FLAT); for (const each of all) each[0] = 0;', 'each[0]'],
    ['(Date.now() ? FLAT : [])[0] = 0;', '(Date.now() ? FLAT : [])[0]'],
    ['const same = (a) => a; same(T); same(FLAT)[0] = 0;', 'same(FLAT)[0]'],
    ['[...T][0].v = 0;', '[...T][0].v'],
    ['T.slice().forEach((item) => item.v++);', 'item.v'],
    ['FLAT.forEach((_, at, own) => (own[at] = 0));', 'own[at]'],
    ['for (const item of Object.values(T)) item.v = 0;', 'item.v'],
    ['new Uint8Array(FLAT.buffer)[0] = 1;', 'new Uint8Array(FLAT.buffer)[0]'],
    ['const view = new DataView(FLAT.buffer); view.setInt8(0, 1);', 'view.setInt8(0, 1)'],
    ['const { buffer } = FLAT; new Int8Array(buffer).fill(0);', 'new Int8Array(buffer).fill(0)'],
    ['((a, b) => b.v++)(...T);', 'b.v'],
    ['((a, b) => b.fill(0))(...[], 0, FLAT);', 'b.fill(0)'],
    ['let kept; [kept] = T; kept.v = 0;', 'kept.v'],
    ['T.reduce((total, item) => ((total.v += item.v), total));', 'total.v'],
    ['[1].reduce((total, n) => (total.fill(n), total), FLAT);', 'total.fill(n)'],
    ['const best = T.reduce((a, b) => (a?.v > b.v ? a : b), null); best.v = 0;', 'best.v'],
    ['for (const item of T.flatMap((each) => [each])) item.v = 0;', 'item.v'],
    ['for (const item of [].concat(T)) item.v = 0;', 'item.v'],
    ['Array.from(T, (item) => item.v++);', 'item.v'],
    ['const copy = Object.assign([], T); copy[0].v = 0;', 'copy[0].v'],
    ['Reflect.set(FLAT, 0, 1);', 'Reflect.set(FLAT, 0, 1)'],
    ['await queue.read(buffer, FLAT);', 'queue.read(buffer, FLAT)'],
    ['class C { t = FLAT; clear() { this.t[0] = 0; } }', 'this.t[0]'],
    ['class C { constructor(readonly t) {} } new C(FLAT).t[0] = 0;', 'new C(FLAT).t[0]'],
    ['class C { constructor(t) { this.t = t; } f() { this.t[0]++; } } new C(FLAT);', 'this.t[0]'],
  ])('%s', (code, at) => expect(changesIn(code)).toEqual([`TC1008 third.ts ${at}`]));
});

describe('a change to something else is not', () => {
  test.each([
    'device.buffer(FLAT); console.log(T, D);',
    'function f(T) { T[0] = 1; } f([]); const o = { FLAT: [0] }; o.FLAT[0] = 1;',
    'both.other[0] = 1;',
    'const o = { T, mine: [0] }; o.mine[0] = 1; o.T = [];',
    'const pair = [T, [0]]; pair[1][0] = 1;',
    'const copy = [...T]; copy[0] = { v: 0 }; copy.sort(); T.slice().reverse();',
    'FLAT.slice().fill(0); new Float32Array(FLAT)[0] = 1; structuredClone(T)[0].v = 0;',
    'T.map(({ v }) => ({ v }))[0].v = 0; const item = { ...T[0] }; item.v = 0;',
    'const mixed = { ...both, hidden: [0] }; mixed.hidden[0] = 1;',
    'const same = (a) => a; same(T); same([0])[0] = 1;',
    'T.reduce((total, item) => ((total.sum += item.v), total), { sum: 0 });',
    '[].concat(T).sort(); Object.assign({}, T[0]).v = 0; ((a, b) => a.fill(0))([0], ...T);',
    'let ring = [T]; ring = [ring]; function walk(a) { return walk([a]); } walk(T);',
  ])('%s', (code) => expect(changesIn(code)).toEqual([]));
});

test.each([
  ['const o = { a: 1, bump() { this.a++; } }; const get = () => o.a;', ['TC1008']],
  [
    'const { get } = (() => { const t = [0]; return { get: () => t[0], put: () => t[0]++ }; })();',
    ['TC1008'],
  ],
  [
    'const make = () => { const t = []; const add = (v) => t.push(v); [1].forEach((v) => add(v)); return () => t[0]; }; const get = make();',
    [],
  ],
])('a constant that can change itself: %s', (outside, codes) => {
  expect(analyseFiles({ 'main.ts': inKernel('out[0] = get();', outside) + IMPORTS }).codes).toEqual(
    codes,
  );
});
