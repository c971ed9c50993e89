/** Places in memory. No work-item writes what another may touch, so there are no races. */
import type { Context, Scope } from './context.ts';
import type { Type } from './tree.ts';

/** The type that each buffer's elements are read as, and the type that they are stored as. */
type Buffers = Record<string, readonly [read: Type, stored: string]>;

/** Nothing writes to these. Each has at least `SHORTEST` elements. */
export const INPUTS: Buffers = {
  xs: ['i', 'i32'],
  ys: ['i', 'i32'],
  bytes: ['i', 'u8'],
  shorts: ['i', 'i16'],
  us: ['u', 'u32'],
  fs: ['f', 'f32'],
  ds: ['d', 'f64'],
  ls: ['l', 'i64'],
  vs: ['v', 'i32x4'],
  ws: ['w', 'f32x3'],
  qs: ['q', 'u64'],
  halves: ['f', 'f16'],
  flags: ['b', 'boolean'],
  ts: ['t', 'INTEGERS'],
  rs: ['r', 'FLOATS'],
  pairs: ['p', 'Pair'],
};
export const SHORTEST = 64;

/** Inputs with `FIELD_ROWS` elements for each work-item and 8 more, which need no clamp. */
export const FIELDS: Buffers = { field: ['i', 'i32'], pixels: ['i', 'u8'], heights: ['f', 'f32'] };
export const FIELD_ROWS = 6;

/** The parameters that are values, by the type that they are read as. */
export const VALUES: Partial<Record<Type, readonly string[]>> = {
  i: ['n', 'n', 'tiny'],
  u: ['natural'],
  f: ['gain', 'coarse'],
  d: ['precise'],
  l: ['huge'],
  b: ['enabled'],
  t: ['givenT'],
  r: ['givenR'],
};

/** Each work-item owns `OWNED` elements of these. `alias` may be the same buffer as `out`. */
export const OUTPUTS: Buffers = {
  out: ['i', 'i32'],
  alias: ['i', 'i32'],
  outBytes: ['i', 'i8'],
  outShorts: ['i', 'u16'],
  outU: ['u', 'u32'],
  outF: ['f', 'f32'],
  outD: ['d', 'f64'],
  outL: ['l', 'i64'],
  outQ: ['q', 'u64'],
  outV: ['v', 'i32x4'],
  outW: ['w', 'f32x3'],
  outHalves: ['f', 'f16'],
  outFlags: ['b', 'boolean'],
  outT: ['t', 'INTEGERS'],
  outR: ['r', 'FLOATS'],
  cells: ['p', 'Pair'],
};
/** These are owned in the same way, but only statements of their own write them. */
export const SPECIAL_OUTPUTS: Record<string, string> = {
  nearF: 'f32',
  nearD: 'f64',
  outBodies: 'Body',
  outComponents: 'INTEGER',
  outPacked: 'f16',
};
export const OWNED = 3;
export const LAYOUTS = [
  'id * 3 + @',
  'id * 3 + @',
  '@ * total + id',
  '@ * total + id',
  '(@ + 1) * total - 1 - id',
];

function holding(buffers: Buffers, type: Type): string[] {
  return Object.keys(buffers).filter((name) => buffers[name]![0] === type);
}

export function uniform({ random }: Context, scope: Scope): string {
  return random.chance(0.4) ? String(random.below(5)) : random.pick(scope.uniform);
}

/** A small integer, mostly one that moves in step with the work-item. It may be negative. */
export function affine(cx: Context, scope: Scope): string {
  const { random } = cx;
  const [base, other] = [random.pick(scope.small), random.pick(scope.small)];
  const shift = uniform(cx, scope);
  return random.pick([
    base,
    `${base} + ${shift}`,
    `${base} + ${shift}`,
    `${base} - ${shift}`,
    `${base} + ${other} - 1`,
    `${base} * ${2 + random.below(3)} + ${shift}`,
    `${shift} * 8 + ${base}`,
    `${shift} + 20 - ${base}`,
    `(${base} >> ${random.pick([1, 6])}) + ${shift}`,
    `${base} % (m + 20) + Math.floor(${base} / (m + 20))`,
    shift,
  ]);
}

/** The right text, or in a faulty program sometimes a near miss. */
export function orSloppy(cx: Context, right: string, sloppy: string): string {
  return cx.faulty && cx.random.chance(0.25) ? sloppy : right;
}

function indexInto(cx: Context, scope: Scope, buffer: string): string {
  const length = `${buffer}.length`;
  const last = orSloppy(cx, `${length} - 1`, length);
  const at = affine(cx, scope);
  return cx.random.weighted([
    [buffer === 'xs' && scope.guarded.length * 12, () => cx.random.pick(scope.guarded)],
    [2, () => `clamp(${at}, 0, ${last})`],
    [2, () => `Math.min(Math.max(${at}, ${orSloppy(cx, '0', '-1')}), ${last})`],
    [2, () => `(${at} + ${orSloppy(cx, `${length} * 512`, '0')}) % ${length}`],
    [1, () => `Math.abs(${at}) % ${length}`],
    [buffer in INPUTS && 2, () => `(${at}) & ${orSloppy(cx, `${SHORTEST - 1}`, '127')}`],
    [1, () => `(#i >>> 0) % ${length}`],
    [1, () => `clamp(i32(#i), 0, ${last})`],
    [cx.faulty && 2, () => at],
  ]);
}

/** The indices of real kernels: rows, strides and stencils, whose checks never fail. */
function fieldIndex(cx: Context, scope: Scope): string {
  const [shift, other] = [uniform(cx, scope), uniform(cx, scope)];
  return cx.random.pick([
    'id',
    `id + ${shift}`,
    `id * ${2 + cx.random.below(4)} + ${shift}`,
    `${shift} * total + id`,
    `id * m + ${shift}`,
    `total - id + ${shift}`,
    `row * globalSize.x + (x + ${shift}) % globalSize.x`,
    `clamp(row + ${other} - 1, 0, 3) * globalSize.x + clamp(x + ${shift} - 2, 0, globalSize.x - 1)`,
  ]);
}

/** The members of the struct `Body`. */
export const MEMBERS: Partial<Record<Type, readonly string[]>> = {
  i: ['pair.a', 'list[1]', 'list[#i & 1]', 'list[x % 3]'],
  f: ['pair.b'],
  l: ['big'],
  w: ['at'],
  b: ['on'],
};

export function bodyRead(cx: Context, scope: Scope, type: Type): string | undefined {
  const narrow = { i: ['tag'], f: ['at.y'] }[type as string] ?? [];
  const member = cx.random.pick([...(MEMBERS[type] ?? []), ...narrow]);
  return member && `${anyBody(cx, scope)}.${member}`;
}

export function anyBody(cx: Context, scope: Scope): string {
  return cx.random.weighted([
    [2, () => `bodies[${indexInto(cx, scope, 'bodies')}]`],
    [1, () => 'body'],
    [1, () => `outBodies[${ownIndex(cx, 'outBodies')}]`],
  ]);
}

/** A read of memory that other work-items may read too. */
export function sharedRead(cx: Context, scope: Scope, type: Type): string | undefined {
  const { random } = cx;
  const buffers = scope.inKernel ? holding(INPUTS, type) : type === 'i' ? ['xs'] : [];
  const field = scope.inKernel && random.chance(0.3) && random.pick(holding(FIELDS, type));
  if (field) return `${field}[${fieldIndex(cx, scope)}]`;
  if (type === 'i' && scope.guarded.length > 0) buffers.push('xs', 'xs', 'xs');
  if (type === 'i' && scope.inKernel && cx.grouped) {
    if (random.chance(0.2)) return random.pick(['tile[lid]', 'board[first + size - 1 - lid]']);
    buffers.push('tile', 'tile', 'counts');
  }
  if (buffers.length === 0) return undefined;
  const buffer = random.pick(buffers);
  if (type === 'i' && random.chance(0.15)) {
    const at = affine(cx, scope);
    return `${at} >= 0 && ${at} ${orSloppy(cx, '<', '<=')} ${buffer}.length ? ${buffer}[${at}] : -1`;
  }
  const element = `${buffer}[${indexInto(cx, scope, buffer)}]`;
  return type === 'p' ? `{ ...${element} }` : element;
}

const SLOTS = ['0', '1', '2', '0', '1', '(#i & 1)'];

export function ownIndex(cx: Context, buffer: string, slot = cx.random.pick(SLOTS)): string {
  const index = cx.layouts[buffer === 'alias' ? 'out' : buffer]!.replace('@', slot);
  return cx.faulty && cx.random.chance(0.03) ? `${index} + (#b ? total * ${OWNED} : 0)` : index;
}

export function ownElement(cx: Context, type: Type): string | undefined {
  const buffers = holding(OUTPUTS, type);
  if (buffers.length === 0) return undefined;
  const buffer = cx.random.chance(0.4) ? buffers[0]! : cx.random.pick(buffers);
  return `${buffer}[${ownIndex(cx, buffer)}]`;
}

/** Whether no kernel writes to the parameter. */
export function isInput(name: string): boolean {
  return (
    name in INPUTS || name in FIELDS || ['bodies', 'components', 'few', 'picture'].includes(name)
  );
}
