/**
 * The operators of each type. A hole in capitals may hold a bare literal. A meaning that
 * needs `ref` is not kernel code, so plain programs leave its form out.
 */
import type { Form, Type } from './tree.ts';

const int = (source: string): Form => [source, `(${source}) | 0`];
const unsigned = (source: string): Form => [source, `(${source}) >>> 0`];
const float = (source: string): Form => [source, `Math.fround(${source})`];
const long = (source: string): Form => [source, `i64(${source})`];
const unsignedLong = (source: string): Form => [source, `u64(${source})`];

function operators(left: string, list: string, right: string): string[] {
  return list.split(' ').map((operator) => `${left} ${operator} ${right}`);
}

function calls(list: string, args: string): string[] {
  return list.split(' ').map((name) => `${name}(${args})`);
}

function lanes(source: string, formula: string): Form {
  return [source, `ref.lanes((a, b) => ${formula}, ${source.match(/#\w/g)!.join(', ')})`];
}

const ORDERINGS = '< <= > >= === !==';

export const FORMS: Record<Type, readonly Form[]> = {
  i: [
    ...['#i + #I', '#I + #i', '#i - #I', '#I - #i', '#i + #i', '-#i', '#i + #u'].map(int),
    ...['#i % #I', '#i % #i', '#i % #u', 'Math.abs(#i)'].map(int),
    ...calls('Math.floor Math.ceil Math.trunc', '#i / #I').map(int),
    ...['Math.floor(#i / #u)', 'Math.ceil(#u / #i)'].map((source): Form => [
      `${source} | 0`,
      `${source} | 0`,
    ]),
    ['i32(#i / #I)', '(#i / #I) | 0'],
    ['#i * #I', 'Math.imul(#i, #I)'],
    ['#u * #i', 'Math.imul(#u, #i)'],
    ...operators('#i', '& | ^ << >>', '#I'),
    ...['#u ^ #i', '#u >> #I', '~#i', '(#i / #I) | 0', 'Math.clz32(#i) | 0'],
    ...['#b ? #i : #I', '#b ? #I : #i', '#i && #i', '#i || #I', '+#b', 'i32(#b)'],
    ...calls('Math.min Math.max', '#i, #I'),
    ...calls('i8 u8 i16 u16', '#i'),
    ...['Math.sign(#i)', '(i8(#i) ** 3) | 0', '#o ?? #I', '#o ?? #i'],
    ...['clamp(i32(#i), -3, 40)', 'i32(#u)', 'i32(#l)', 'i32(#q)', '#f | 0', '#d | 0'],
    ['i32(#f)', "ref.fromFloat('i32', #f)"],
    ['i32(Math.floor(#d))', "ref.fromFloat('i32', Math.floor(#d))"],
    ['u8(#f)', "ref.fromFloat('u8', #f)"],
    ...['xs[clamp(Math.floor(#f), 0, 63)]', 'xs[Number(#l & 63n)]'],
    ...['TABLE[#i & 3]', '#v.x', '#v.w', '#p.a', '#p.a', '#a[#i & 3]', '#a[#i & 3]', '#a[1]'],
    ...['#a.indexOf(#i)', '#a.reduce((total, each) => (total << 1) ^ each, 0)'],
  ],
  u: [
    ...['#u + #U', '#u - #U', '#u % #U', 'Math.floor(#u / #U)', 'Math.ceil(#u / #U)'].map(
      (source) => unsigned(source),
    ),
    ['#u * #U', 'Math.imul(#u, #U) >>> 0'],
    // Without the conversion, a variable may take the result as signed, and see it go below 0.
    ...['u32(#i >>> #I)', 'u32(#u >>> #I)', 'u32(#i)', 'u32(#l)', '#b ? #u : #U'],
    ...calls('Math.min Math.max', '#u, #U'),
    ['u32(#f)', "ref.fromFloat('u32', #f)"],
  ],
  // A product may be fused with a sum, so each is either exact or kept from any sum.
  f: [
    ...['#f + #F', '#F - #f', '#f - #f', '#f / #F', 'Math.sqrt(#f)'].map(float),
    ['Math.min(#f * #F, 1024)', 'Math.min(Math.fround(#f * #F), 1024)'],
    ['f32(i8(#i)) * 0.25 + #f', 'Math.fround(f32(i8(#i)) * 0.25 + #f)'],
    ['#f + #i', 'Math.fround(#f + f32(#i))'],
    ['f32(#i / #i)', 'Math.fround(f32(#i) / f32(#i))'],
    ...calls('Math.floor Math.ceil Math.trunc Math.round Math.abs Math.sign', '#f'),
    ...calls('Math.min Math.max', '#f, #F'),
    ...['-#f', '#b ? #f : #F', '#f || #F', 'f32(#i)', 'f32(#u)', 'f32(#l)', 'Math.fround(#d)'],
    ...['f32(f16(#f))', '#w.x', '#w.z', '#p.b', 'Math.max(#f, i8(#i) / 4)'],
    ['Math.f16round(#f)', 'f16(#f)'],
    ['Math.min(#f ** 2, 1024)', 'Math.min(Math.fround(#f ** 2), 1024)'],
  ],
  d: [
    ...['#d + #D', '#d - #f', '#d + #i', '#u - #d', '#d / #D', 'Math.max(#d * #D, -1024)'],
    ...calls('Math.floor Math.round Math.abs Math.sqrt', '#d'),
    ...['-#d', '#b ? #d : #D', 'f64(#i)', 'f64(#u)', 'f64(#f)', 'f64(#l)', 'f64(#q)'],
    // A fraction of integers and literals is computed in the type that it meets.
    ...['Math.max(#d, #i * 0.1)', 'Math.min(#i / 3, #d)', 'f64(Number(#l))'],
  ],
  l: [
    ...[...operators('#l', '+ - *', '#L'), '-#l', '#l << 13n', '#l / (#l | 1n)'].map(long),
    ...[...operators('#l', '& | ^', '#L'), '~#l', '#l >> (#l & 63n)', '#l % 1000n'],
    ...['i64(#i)', 'i64(#u)', 'i64(#q)', '#b ? #l : #L', 'min(#l, #l)'],
    ...['BigInt(#i)', 'i64(BigInt.asIntN(20, #l))', 'i64(BigInt.asUintN(40, #q))'],
  ],
  q: [
    ...operators('#q', '+ - *', '#q').map(unsignedLong),
    ...['#q ^ #q', '#q >> 7n', '#q / 10n', '#q % (#q | 1n)', 'u64(#l)', 'u64(#u)', 'u64(#i)'],
  ],
  b: [
    ...operators('#i', ORDERINGS, '#I'),
    ...operators('#i', '< >= ===', '#u'),
    ...operators('#u', '< >', '#U'),
    ...operators('#f', ORDERINGS, '#F'),
    ...['#d < #D', '#d >= #i', '#l < #L', '#l === #l', '#q > #l', '#q <= #q'],
    ...['#b && #b', '#b || #b', '#b && #b', '#b || #b', '!#b', '#b !== #b', '#b ? #b : #b'],
    ...['!#i', '!!#f', '(#i & 1) === 0', '(#i & 3) !== 1', '(#i & 7) < 3', 'Number.isNaN(#f)'],
    ...[
      '#a.some((each) => each > 3)',
      '#a.includes(#i)',
      '#o === undefined',
      '!#o',
      'isNaN(#f)',
      'isFinite(#d)',
    ],
    ['#f < #i', '#f < f32(#i)'],
  ],
  v: [
    lanes('#v + #v', '(a + b) | 0'),
    lanes('#v - #I', '(a - b) | 0'),
    lanes('i32(#i) * #v', 'Math.imul(a, b)'),
    lanes('#v % #v', '(a % b) | 0'),
    lanes('#v >> #v', 'a >> b'),
    lanes('Math.floor(#v / #v)', 'Math.floor(a / b) | 0'),
    ...['i32x4(#i, #I, #i, #I)', 'i32x4(#v.zw, #v.xx)', '#v.wzyx', '#b ? #v : #v', 'min(#v, #v)'],
  ],
  w: [
    lanes('#w + #w', 'Math.fround(a + b)'),
    lanes('#F - #w', 'Math.fround(a - b)'),
    lanes('-#w', '-a'),
    lanes('Math.abs(#w)', 'Math.abs(a)'),
    ...['f32x3(#f, #F, #i)', 'f32x3(#v.xyw)', '#w.zxy', '#b ? #w : #w'],
  ],
  t: ['#b ? #t : #t', 'INTEGERS(#i)', 'INTEGERS(#u)', 'INTEGERS(#l)'],
  r: ['#b ? #r : #r', 'FLOATS(#i)', 'FLOATS(#f)', 'FLOATS(#d)', 'FLOATS(#t)'],
  o: [
    '#b ? #i : undefined',
    '#b ? undefined : #o',
    '#o ?? #o',
    '#a.at(#i % 6)',
    '#a.find((each) => each > #i)',
  ],
  p: ['{ a: i32(#i), b: #f }', '{ ...#p }', '{ ...#p, a: i32(#i) }', '#b ? #p : #p'],
  a: ['#b ? #a : #a', '#a.slice()', '#a.map((each, at) => each ^ at)'],
};

export const LITERALS: Partial<Record<Type, readonly string[]>> = {
  i: '0 1 1 2 2 3 4 5 7 8 16 31 33 255 -1 -2 -7 65536 2147483647 -2147483648'.split(' '),
  u: '0 1 2 3 7 10 32 1000 0x80000000 0xffffffff'.split(' '),
  f: '0 -0 1 -1 0.5 2.5 -0.75 3 100 16777216 Infinity NaN'.split(' '),
  d: '0 1 -1 0.1 2.5 1e10 -1e-3'.split(' '),
  l: '0n 1n -1n 7n 4294967296n -9223372036854775808n'.split(' '),
};
