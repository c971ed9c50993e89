/** WebAssembly instructions by their names in the specification. */
import { bytes, signed, unsigned, type Code } from './encoding.ts';

export const TYPE_CODES = { i32: '\x7f', i64: '\x7e', f32: '\x7d', f64: '\x7c', v128: '\x7b' };
export type MachineType = keyof typeof TYPE_CODES;

const INTEGER_COMPARISONS = 'eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u';
const FLOAT_COMPARISONS = 'eq ne lt gt le ge';
const INTEGER_ARITHMETIC =
  'clz ctz popcnt add sub mul div_s div_u rem_s rem_u and or xor shl shr_s shr_u rotl rotr';
const FLOAT_ARITHMETIC = 'abs neg ceil floor trunc nearest sqrt add sub mul div min max copysign';
const FLOAT_LANES = 'abs neg - sqrt add sub mul div min max pmin pmax';
const SATURATING = 'trunc_sat_f32_s trunc_sat_f32_u trunc_sat_f64_s trunc_sat_f64_u';
const FROM_INTEGERS = 'convert_i32_s convert_i32_u convert_i64_s convert_i64_u';

/** The first opcode, the names' prefix, and names with consecutive opcodes; `-` skips one. */
type Run = readonly [first: number, prefix: string, names: string];

const PLAIN: readonly Run[] = [
  [0x02, '', 'block loop if else'],
  [0x0b, '', 'end br br_if - return call'],
  [0x1a, '', 'drop select'],
  [0x20, '', 'local.get local.set local.tee global.get global.set'],
  [0x28, '', 'i32.load i64.load f32.load f64.load'],
  [0x2c, 'i32.', 'load8_s load8_u load16_s load16_u'],
  [0x36, '', 'i32.store i64.store f32.store f64.store i32.store8 i32.store16'],
  [0x41, '', 'i32.const i64.const f32.const f64.const'],
  [0x45, 'i32.', `eqz ${INTEGER_COMPARISONS}`],
  [0x50, 'i64.', `eqz ${INTEGER_COMPARISONS}`],
  [0x5b, 'f32.', FLOAT_COMPARISONS],
  [0x61, 'f64.', FLOAT_COMPARISONS],
  [0x67, 'i32.', INTEGER_ARITHMETIC],
  [0x79, 'i64.', INTEGER_ARITHMETIC],
  [0x8b, 'f32.', FLOAT_ARITHMETIC],
  [0x99, 'f64.', FLOAT_ARITHMETIC],
  [0xa7, '', 'i32.wrap_i64 - - - - i64.extend_i32_s i64.extend_i32_u'],
  [0xb2, 'f32.', `${FROM_INTEGERS} demote_f64`],
  [0xb7, 'f64.', `${FROM_INTEGERS} promote_f32`],
  [0xbc, '', 'i32.reinterpret_f32 i64.reinterpret_f64 f32.reinterpret_i32 f64.reinterpret_i64'],
];

const NUMERIC: readonly Run[] = [
  [0, 'i32.', SATURATING],
  [4, 'i64.', SATURATING],
  [10, '', 'memory.copy'],
];

const VECTOR: readonly Run[] = [
  [0, 'v128.', 'load - - load16x4_s load16x4_u - - - - load32_splat load64_splat store const'],
  [13, '', 'i8x16.shuffle - - - i32x4.splat i64x2.splat f32x4.splat f64x2.splat'],
  [27, 'i32x4.', 'extract_lane replace_lane'],
  [29, 'i64x2.', 'extract_lane replace_lane'],
  [31, 'f32x4.', 'extract_lane replace_lane'],
  [33, 'f64x2.', 'extract_lane replace_lane'],
  [55, 'i32x4.', INTEGER_COMPARISONS],
  [65, 'f32x4.', FLOAT_COMPARISONS],
  [71, 'f64x2.', FLOAT_COMPARISONS],
  [77, 'v128.', 'not and andnot or xor bitselect any_true - - load32_lane load64_lane'],
  [90, 'v128.', 'store32_lane store64_lane load32_zero load64_zero'],
  [94, '', 'f32x4.demote_f64x2_zero f64x2.promote_low_f32x4 - - i8x16.popcnt'],
  [103, 'f32x4.', 'ceil floor trunc nearest'],
  [116, 'f64x2.', 'ceil floor - - - - trunc'],
  [125, '', 'i16x8.extadd_pairwise_i8x16_u - i32x4.extadd_pairwise_i16x8_u'],
  [135, 'i16x8.', 'extend_low_i8x16_s - extend_low_i8x16_u'],
  [148, 'f64x2.', 'nearest'],
  [160, 'i32x4.', 'abs neg - - bitmask - - extend_low_i16x8_s - extend_low_i16x8_u'],
  [171, 'i32x4.', 'shl shr_s shr_u add - - sub - - - mul min_s min_u max_s max_u'],
  [192, 'i64x2.', 'abs neg'],
  [199, 'i64x2.', 'extend_low_i32x4_s extend_high_i32x4_s extend_low_i32x4_u extend_high_i32x4_u'],
  [203, 'i64x2.', 'shl shr_s shr_u add - - sub - - - mul eq ne lt_s gt_s le_s ge_s'],
  [220, 'i64x2.', 'extmul_low_i32x4_s extmul_high_i32x4_s extmul_low_i32x4_u extmul_high_i32x4_u'],
  [224, 'f32x4.', FLOAT_LANES],
  [236, 'f64x2.', FLOAT_LANES],
  [248, 'i32x4.', 'trunc_sat_f32x4_s trunc_sat_f32x4_u'],
  [250, 'f32x4.', 'convert_i32x4_s convert_i32x4_u'],
  [252, 'i32x4.', 'trunc_sat_f64x2_s_zero trunc_sat_f64x2_u_zero'],
  [254, 'f64x2.', 'convert_low_i32x4_s convert_low_i32x4_u'],
];

const ATOMIC: readonly Run[] = [
  [0x03, '', 'atomic.fence'],
  [0x10, '', 'i32.atomic.load i64.atomic.load - - - - - i32.atomic.store i64.atomic.store'],
  // Each operation has seven widths, of which the first two are whole values.
  ...['add', 'sub', 'and', 'or', 'xor', 'xchg', 'cmpxchg'].map((name, at): Run => [
    0x1e + 7 * at,
    '',
    `i32.atomic.rmw.${name} i64.atomic.rmw.${name}`,
  ]),
];

const OPCODES = new Map<string, Code>();
for (const [escape, runs] of [
  [undefined, PLAIN],
  [0xfc, NUMERIC],
  [0xfd, VECTOR],
  [0xfe, ATOMIC],
] as const) {
  for (const [first, prefix, names] of runs) {
    names.split(' ').forEach((name, at) => {
      if (name === '-') return;
      OPCODES.set(prefix + name, escape ? bytes(escape) + unsigned(first + at) : bytes(first + at));
    });
  }
}

export function findOp(name: string): Code | undefined {
  return OPCODES.get(name);
}

export function op(name: string): Code {
  const code = OPCODES.get(name);
  if (code === undefined) throw new Error(`WebAssembly has no instruction ${name}.`);
  return code;
}

function indexed(name: string): (index: number) => Code {
  const code = op(name);
  const known: Code[] = [];
  return (index) => (known[index] ??= code + unsigned(index));
}

export const getLocal = indexed('local.get');
export const setLocal = indexed('local.set');
export const teeLocal = indexed('local.tee');
export const getGlobal = indexed('global.get');
export const setGlobal = indexed('global.set');
export const branch = indexed('br');
export const branchIf = indexed('br_if');
export const callFunction = indexed('call');

const NO_RESULT = bytes(0x40);
export const BLOCK = op('block') + NO_RESULT;
export const LOOP = op('loop') + NO_RESULT;
export const IF = op('if') + NO_RESULT;
export const END = op('end');

const I32_CONST = op('i32.const');

export function i32Constant(value: number): Code {
  return I32_CONST + signed(value | 0);
}

/** A load, store or atomic. Only an atomic needs its true alignment, in bytes. */
export function access(name: string, offset: number, alignment = 1): Code {
  return op(name) + bytes(Math.log2(alignment)) + unsigned(offset);
}

/** Picks pieces of `size` bytes each from two vectors, which are numbered as one. */
export function shuffleOp(size: number, picks: readonly number[]): Code {
  let code = op('i8x16.shuffle');
  for (const pick of picks) for (let at = 0; at < size; at++) code += bytes(pick * size + at);
  return code;
}
