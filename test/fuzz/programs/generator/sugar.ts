/** What the front end dissolves: constants, tables, higher-order helpers and array methods. */
import type { Form, Type } from './tree.ts';

/** A program gets those of these that it names. */
export const PRELUDE: Record<string, Form> = {
  Pair: '«interface Pair { a: i32; b: f32 }»',
  Body: `«interface Tagged { tag: u8 }
interface Body extends Tagged {
at: f32x3; on: boolean; pair: { a: i32; b: f32 }; big: i64; list: FixedArray<i32, 3>
}»`,
  Mode: ['enum Mode { Off, Low = 2, High }', 'const Mode = { Off: 0, Low: 2, High: 3 };'],
  TABLE: 'const TABLE = [3, -1, 40, 7];',
  GRID: 'const GRID = [[1, 2, 3, 4], [-5, 600, 7, 1 << 30]]« as const»;',
  FRACTIONS: 'const FRACTIONS = comptime(() => Float32Array.from({ length: 8 }, (_, n) => n / 7));',
  EXTREMES: 'const EXTREMES = Float32Array.of(NaN, -0, Infinity, -(2 ** 100));',
  DOUBLES: 'const DOUBLES = Float64Array.of(0.1, NaN, -Infinity, 1e300);',
  LONGS: 'const LONGS = [-1n, 2n ** 40n, -(2n ** 63n), 5n];',
  SWITCHES: 'const SWITCHES = [true, false, false, true];',
  RECORDS: 'const RECORDS = [{ low: -3, list: [1, 2] }, { low: 9, list: [70000, 0] }];',
  LIMITS: 'const LIMITS = { least: -4, most: 90 };',
  STEPS: 'const STEPS = [(v«: i32») => v ^ 5, (v«: i32») => v << 1, (v«: i32») => ~v];',
  choose: 'function choose«<T>»(c«: boolean», a«: T», b«: T»)«: T» { if (c) return a; return b; }',
  twice: 'const twice = (f«: (v: i32) => i32», v«: i32») => f(f(v));',
  masking: 'const masking = (by«: number») => (v«: number») => v ^ by;',
  split: 'function split(a«: number», b«: number») { return [(a / b) | 0, (a % b) | 0]; }',
  mingle: `function mingle(first«: i32» = 5, ...others«: i32[]») {
for (const other of others) first = (first << 1) ^ other;
return first;
}`,
  search: `function search(list«: Global<i32>», test«: (v: i32) => boolean») {
for (let at = 0; at < 3; at++) if (test(list[at])) return { at, value: list[at] };
return null;
}`,
};

/** These are host constants in some programs, and a template's arguments in others. */
export const COMPILE_TIME: Record<string, readonly [type: string, values: readonly string[]]> = {
  K: ['number', ['0', '1', '3', '2 ** 4 + 1']],
  OPTIONS: [
    '{ on: boolean; weights: number[]; most?: number }',
    ['{ on: true, weights: [2, -1] }', '{ on: false, weights: [1, 0, 7], most: 30 }'],
  ],
  combine: [
    '(a: i32, b: i32) => i32',
    [
      '(a«: i32», b«: i32») => (a - b) | 0',
      'Math.max',
      '(a, b) => { if (a > 9) return b; return a ^ b; }',
    ],
  ],
};

const ASCENDING = '(a, b) => +(a > b) - +(a < b)';
const chosen = (type: Type): string => `choose(#b, #${type}, #${type})`;

export const SUGAR: Partial<Record<Type, readonly Form[]>> = {
  i: [
    ...['#i ^ K', '#i >> K', 'combine(i32(#i), i32(#i))', 'Math.min(#i, OPTIONS.most ?? 50)'],
    'OPTIONS.weights.reduce((acc, each) => (acc + Math.imul(each, #i)) | 0, i32(0))',
    ...['OPTIONS.on ? #i : #i', 'GRID[#i & 1][#i & 3]', 'GRID[1][#i & 3]', '#i & Mode.High'],
    ...['RECORDS[#i & 1].low', 'RECORDS[x & 1].list[#i & 1]', 'i32(LIMITS.most) ^ #i'],
    ...[chosen('i'), 'twice((each) => each ^ #i, #i)', 'masking(#i)(#i)', 'split(#i, #i)[1]'],
    ...['mingle()', 'mingle(undefined, #i)', 'mingle(#i, #i, #i)', 'mingle(...#a)'],
    ...['search(xs, (each) => each > #i)?.value ?? #I', '(#b ? #p : null)?.a ?? #i'],
    ...['(#i, #i)', '(#i« as i32»)', '(#i« satisfies number»)«!»', 'Number(#b)'],
    ...['(() => { if (#b) return #i; return #i; })()', '[i32(#i), 7, i32(#i), x][#i & 3]'],
    ...['#a.findIndex((each) => each > #i)', '#a.at(-1)«!»', 'Math.max(...#a)', '#a.length ^ #i'],
    ...['#a.reduceRight((acc, each) => (acc << 1) ^ each)', '[...#a].concat([x, m])[#i & 5]'],
    ...['[[...#a], [x]].flat()[#i & 4]', '[...#a].flatMap((each) => [each, ~each])[#i & 7]'],
    ...['#a.slice(1, 3)[#i & 1]', 'TABLE.filter((each) => each > 0)[#i & 1]'],
    'Array.from({ length: 3 }, (_, pos) => #i ^ pos)[x % 3]',
    'new Array«<i32>»(4).fill(#i)[#i & 3]',
    ...['Uint8Array.of(#i, #i)[#i & 1]', 'new Int16Array([#i, 70000])[#i & 1]'],
  ],
  u: [chosen('u'), 'Uint32Array.of(#i, #u)[#i & 1]'],
  f: [chosen('f'), 'FRACTIONS[#i & 7]', 'EXTREMES[#i & 3]', 'Float32Array.of(#f, #i)[#i & 1]'],
  d: [chosen('d'), 'DOUBLES[#i & 3]'],
  l: [chosen('l'), 'i64(LONGS[#i & 3])'],
  v: [chosen('v')],
  b: [
    '#a.every((each) => each !== #i)',
    'SWITCHES[#i & 3]',
    'Boolean(#i)',
    '#o == null',
    '#i == #i',
    '#i != #I',
  ],
  p: [chosen('p'), 'structuredClone(#p)', '(({ a, ...others }) => ({ a: a ^ 1, ...others }))(#p)'],
  a: [
    ...['#a.reverse()', '#a.toReversed()', '#a.fill(i32(#i), 1, 3)'],
    ...[`#a.sort(${ASCENDING})`, `#a.toSorted(${ASCENDING})`, chosen('a')],
  ],
};

/** Other ways to declare the variable `NAME`. */
export const DECLARATIONS: Partial<Record<Type, readonly Form[]>> = {
  i: [
    ...['let { a: NAME } = #p', 'let [, NAME] = #a', 'let [NAME = i32(#i)] = [#o]'],
    'let [NAME, ...NAME_rest] = #a;\nNAME ^= NAME_rest[2]',
    'let [NAME, NAME_2] = split(#i, #i);\nNAME ^= NAME_2',
    'let { p: { q: [NAME] }, r: NAME_2 = 4 } = { p: { q: [i32(#i)] } };\nNAME ^= NAME_2',
    'let NAME«: i32»;\nif (#b) NAME = #i;\nelse NAME = #i',
    'let NAME = 0;\nfor (const each of STEPS) NAME = each(NAME ^ #i)',
    'let NAME = 0;\nfor (const key in LIMITS) NAME ^= #i & LIMITS[key]',
    'let NAME = 0;\nfor (const [pos, each] of #a.entries()) if (#b) NAME ^= each << pos',
    'let NAME = 0;\nfor (const pos of #a.keys()) NAME ^= #i << pos',
    'let NAME = 0;\nfor (const each of #a.values()) NAME = (NAME << 1) ^ each',
    'let NAME = 0;\n#a.forEach((each, pos) => { if (#b) return; NAME ^= each << pos; })',
    'const NAME_all = new Int32Array(6);\nNAME_all.set(#a, 1);\nlet NAME = NAME_all[#i & 5]',
    // A variable that is given both signed and unsigned values keeps each as it is.
    // Only a branch that the build cannot rule out widens a variable, hence the test of x.
    'let NAME_2 = #i;\nif (x === 1000 || #b) NAME_2 = #u;\nlet NAME = (NAME_2 % 1000) | +(NAME_2 < 0)',
  ],
  f: [
    'let NAME = 0;\nif (x === 1000 || #b) NAME = #f',
    'let { b: NAME } = #p',
    'let { z: NAME } = #w',
  ],
  d: ['let NAME = 0.1;\nNAME += #d', 'let NAME = #f;\nif (x === 1000 || #b) NAME = #d'],
  l: ['let NAME = 0n;\nif (x === 1000 || #b) NAME = #l'],
  o: ['let NAME«: i32 | undefined»;\nif (#b) NAME = #i'],
};
