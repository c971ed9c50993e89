/** Calls of the exact built-ins, and operators, on each type that they take. */
import { floatDefinitions } from '../../../builtins/float-definitions.ts';
import { INTEGER_DEFINITIONS } from '../../../builtins/integer-definitions.ts';
import { MODES } from '../../../builtins/rounding.ts';
import type { Choices } from './context.ts';
import { around, HOLE, sidesOf, type Form, type Type } from './tree.ts';

interface Kind {
  readonly type: Type;
  readonly scalar: string;
  readonly width: number;
}

type Typed = readonly [Type, Form];

const words = (text: string): string[] => text.split(' ');
const nameOf = ({ scalar, width }: Kind): string => (width > 1 ? `${scalar}x${width}` : scalar);
const converted = (kind: Kind, form: Form): Form => around(form, (x) => `${nameOf(kind)}(${x})`);

/** `source` has `#` for each operand. Its meaning is the entry `name` of definitions.ts. */
function defined({ type, scalar }: Kind, name: string, source: string): Form {
  const text = source.replace(/#(?!\w)/g, type === 'i' ? 'i32(#i)' : `#${type}`);
  const table = scalar.startsWith('f') ? 'float' : 'integer';
  return [text, `ref.${table}('${name}', '${scalar}', ${text.match(HOLE)!.join(', ')})`];
}

function called(kind: Kind, name: string, arity: number): Form {
  return defined(kind, name, `${name}(${Array(arity).fill('#').join(', ')})`);
}

/** A test gives a boolean for scalars, and a mask for vectors. */
function tested(kind: Kind, form: Form): Typed[] {
  if (kind.width === 1) return [['b', form]];
  return [
    ['b', around(form, (mask) => `any(${mask})`)],
    ['b', around(form, (mask) => `all(${mask})`)],
    ['t', around(form, (mask) => `INTEGERS(${mask})`)],
  ];
}

const COMPARISONS = words('isequal isnotequal isgreater isgreaterequal isless islessequal');

function integerForms(kind: Kind): Typed[] {
  const { type, scalar } = kind;
  const isLong = scalar.endsWith('64');
  const calls = Object.entries(INTEGER_DEFINITIONS).map(([name, { length }]) => {
    if (name === 'select') return defined(kind, name, 'select(#, #, isless(#, #))');
    const call = called(kind, name, length - 1);
    return name.startsWith('abs') ? converted(kind, call) : call;
  });
  const count = isLong ? '(# & 7n)' : '(# & 7)';
  const operators = Object.entries({
    ...Object.fromEntries(words('+ - * & | ^ %').map((sign) => [sign, `# ${sign} #`])),
    '/': isLong ? '# / #' : 'Math.trunc(# / #)',
    '<<': `# << ${count}`,
    '>>': `# ${scalar === 'u32' ? '>>>' : '>>'} ${count}`,
    '~': '~#',
  }).map(([sign, source]) => converted(kind, defined(kind, sign, source)));
  return [
    ...[...calls, ...operators].map((form): Typed => [type, form]),
    ...COMPARISONS.flatMap((name) => tested(kind, called(kind, name, 2))),
  ];
}

/** A NaN's sign is not defined, so these never see one. */
const READING_SIGNS: Record<string, string> = {
  signbit: 'signbit(max(-8, #))',
  copysign: 'copysign(#, max(-8, #))',
};

function floatForms(kind: Kind): Typed[] {
  const { type, width } = kind;
  const simple = Object.entries(floatDefinitions('f32')).flatMap(([name, definition]): Typed[] => {
    const isScalarOnly = /^(Number\.|Math\.(min|max))/.test(name);
    const isElsewhere = definition.ulps || name.includes(' ') || name === 'Math.fround';
    if (isElsewhere || (isScalarOnly && type === 'r')) return [];
    const call =
      name in READING_SIGNS
        ? defined(kind, name, READING_SIGNS[name]!)
        : called(kind, name, definition.arity);
    if (/^(is|signbit|Number)/.test(name)) return tested(kind, call);
    // Adding 0 hides which zero was picked.
    return [[type, definition.anyZero ? [`${sidesOf(call)[0]} + 0`, sidesOf(call)[1]] : call]];
  });
  const others = Object.entries({
    ...Object.fromEntries(words('+ - /').map((sign) => [sign, `# ${sign} #`])),
    negate: '-#',
    // A product may be fused with a sum, so it is kept from any.
    product: 'min(# * #, 1024)',
    select: 'select(#, #, isless(#, #))',
    'modf fraction': 'modf(#)[0]',
    'modf whole': 'modf(#)[1]',
    fma: 'fma(#, #, #)',
    logb: 'logb(#)',
    nextafter: 'nextafter(#, #)',
    ldexp: 'ldexp(#, #i % 20)',
    frexpFraction: 'frexp(#)[0]',
  }).concat([
    ['fmod', 'fmod(#, #)'],
    ['fmod', '# % #'],
    ['remainder', 'remainder(#, #)'],
  ]);
  const integers = Object.entries({
    ilogb: 'ilogb(#)',
    frexpExponent: 'frexp(#)[1]',
    remquoQuotient: 'remquo(#, #)[1]',
  }).map(([name, source]): Typed => {
    const call = defined(kind, name, source);
    return width === 1 ? ['i', call] : ['t', around(call, (x) => `INTEGERS(${x})`)];
  });
  return [
    ...simple,
    ...others.map(([name, source]): Typed => [type, defined(kind, name, source)]),
    ...integers,
  ];
}

function conversions(to: Kind, from: Kind): Typed[] {
  const call = (options: string): string => `convert(${nameOf(to)}, #${from.type}${options})`;
  const [isToFloat, isFromFloat] = [to, from].map(({ scalar }) => scalar.startsWith('f'));
  if (!isToFloat && !isFromFloat)
    return [[to.type, [call(', { saturate: true }'), `ref.limit('${to.scalar}', #${from.type})`]]];
  const meaning = `ref.${isFromFloat ? 'fromFloat' : 'fromInteger'}('${to.scalar}', #${from.type}`;
  const rounded = MODES.map((mode): Typed => [
    to.type,
    [call(`, { rounding: '${mode}' }`), `${meaning}, '${mode}')`],
  ]);
  return [...rounded, [to.type, [`${nameOf(to)}(#${from.type})`, `${meaning})`]]];
}

function vectorForms(kind: Kind): Typed[] {
  const { type, scalar, width } = kind;
  const [name, hole] = [nameOf(kind), `#${type}`];
  const part = width === 1 ? hole : `${hole}.s${(width - 1).toString(16)}`;
  const component: Typed = type === 't' ? ['i', `i32(${part})`] : ['f', `f32(${part})`];
  if (width === 1) return [component];
  if (width === 3) return [component, [type, `${name}(${hole}.zx, ${hole}.y)`]];
  const mask = `u${scalar.slice(1)}x${width}(#t)`;
  const forms = [
    `${name}(${hole}.hi, ${hole}.even)`,
    `${name}(${hole}.odd, ${hole}.lo)`,
    `shuffle(${hole}, ${mask})`,
    `shuffle2(${hole}, ${hole}, ${mask})`,
  ];
  return [component, ...forms.map((form): Typed => [type, form])];
}

export function vectorLoads({ width }: Choices, type: Type): Form[] {
  const load = (name: string, stride: number, buffer: string): Form => [
    `${name}(#i & 3, ${buffer})`,
    `ref.load(${width}, ${stride}, #i & 3, ${buffer})`,
  ];
  if (type === 't') return width === 1 ? [] : [load(`vload${width}`, width, 'components')];
  const halves =
    width === 1
      ? [load('vloadHalf', 1, 'halves')]
      : [
          load(`vloadHalf${width}`, width, 'halves'),
          load(`vloadaHalf${width}`, width === 3 ? 4 : width, 'halves'),
        ];
  return halves.map((form) => around(form, (x) => `FLOATS(${x})`));
}

/** Products of bytes are exact, so fusing and order change nothing. */
const BYTE = 'f32(i8(#i))';
const POINT = `f32x3(${BYTE}, x & 7, -2)`;

const FIXED: readonly Typed[] = [
  ['i', ['mul24(i32(i16(#i)), #i >> 8)', 'Math.imul(i16(#i), #i >> 8)']],
  ['i', ['mad24(#i >> 8, #i >> 9, 7)', '(Math.imul(#i >> 8, #i >> 9) + 7) | 0']],
  ['i', ['upsample(i8(#i), u8(#i))', '(i8(#i) << 8) | u8(#i)']],
  ['l', ['upsample(i32(#i), u32(#i))', '(BigInt(#i) << 32n) | BigInt(#i >>> 0)']],
  ['i', ['bitcast(i8x4, i32(#i)).z', 'i8(#i >> 16)']],
  ['u', ['bitcast(u32, u16x2(#i, #i))', '(u16(#i) | (#i << 16)) >>> 0']],
  ['i', ['bitcast(i32x2, #l).y', 'i32(#l >> 32n)']],
  ['i', ['bitcast(i32, #f || 1)', 'new Int32Array(Float32Array.of(#f || 1).buffer)[0]']],
  ['l', ['bitcast(i64, #d || 1)', 'new BigInt64Array(Float64Array.of(#d || 1).buffer)[0]']],
  ['f', ['bitcast(f32, (#i >> 8 & 0x7fffff) | 0x4b000000)', '(#i >> 8 & 0x7fffff) + 2 ** 23']],
  ['f', ['nan(u32(#i))', '(#i, NaN)']],
  ['f', [`mad(${BYTE}, 3, #f)`, `Math.fround(${BYTE} * 3 + #f)`]],
  ['f', `mix(${BYTE}, ${BYTE}, 0.25) + 0`],
  ['f', `smoothstep(-4, 12, ${BYTE}) + 0`],
  ['f', `dot(${POINT}, ${POINT}) + 0`],
  ['f', `cross(${POINT}, ${POINT}).z + 0`],
];

/** A plain program would compile the meaning in place of the call, so `ref` keeps it out. */
function neverPlain([type, form]: Typed): Typed {
  return [type, typeof form === 'string' ? form : [form[0], `ref.same(${form[1]})`]];
}

const SCALARS: readonly Kind[] = Object.entries({
  i: 'i32',
  u: 'u32',
  l: 'i64',
  q: 'u64',
  f: 'f32',
  d: 'f64',
}).map(([type, scalar]) => ({ type: type as Type, scalar, width: 1 }));

function formsAmong(kinds: readonly Kind[]): Typed[] {
  return kinds.flatMap((kind) => [
    ...(kind.scalar.startsWith('f') ? floatForms(kind) : integerForms(kind)),
    ...kinds.flatMap((from) => (from === kind ? [] : conversions(kind, from))),
  ]);
}

const ON_SCALARS = [...FIXED.map(neverPlain), ...formsAmong(SCALARS)];

export function builtinForms(choices: Choices, type: Type): Form[] {
  const { integer, float, width } = choices;
  const chosen: Kind[] = [
    { type: 't', scalar: integer, width },
    { type: 'r', scalar: float, width },
  ];
  return [...ON_SCALARS, ...formsAmong(chosen), ...chosen.flatMap(vectorForms)]
    .filter(([own]) => own === type)
    .map(([, form]) => form);
}
