/** A whole random kernel with its launch, from a seed. */
import { Random } from '../random.ts';
import type { Context, Scope } from './context.ts';
import { INPUTS, LAYOUTS, OUTPUTS } from './memory.ts';
import { anyType, declaration, functionIn, observation, sequence } from './statements.ts';
import { block, leaf, toJavaScript, toTypeScript, type Node, type Type } from './tree.ts';

export interface Shape {
  readonly range: number[];
  readonly group?: number[];
  readonly offset: number[];
}

export interface Program extends Pick<Context, 'plain' | 'faulty'> {
  readonly seed: number;
  readonly tree: Node;
  readonly shape: Shape;
}

/** A kernel takes those of these that it uses. */
export const PARAMETERS: Record<string, string> = {
  ...Object.fromEntries(
    Object.entries({ ...OUTPUTS, ...INPUTS }).map(([name, [, type]]) => [name, `Global<${type}>`]),
  ),
  shorts: 'Constant<i16>',
  bins: 'Global<i32>',
  board: 'Global<i32>',
  m: 'i32',
  n: 'i32',
};

const SOME_TYPES: [types: Type[], share: number][] = [
  [['u'], 0.4],
  [['f'], 0.3],
  [['f', 'd'], 0.1],
  [['l'], 0.1],
  [['l', 'q'], 0.05],
  [['v'], 0.07],
  [['f', 'w'], 0.05],
  [['f', 'p'], 0.2],
  [['a'], 0.2],
];

export function volume(sizes: readonly number[]): number {
  return sizes.reduce((product, size) => product * size);
}

function shapeOf(random: Random, grouped: boolean): Shape {
  const rows = random.pick([[], [], [], [], [2], [3], [2, 2]]);
  const starts = [0, 0, 0, 0, 0, 1, 5, 16, 2 ** 31 - 1200];
  const offset = [random.pick(starts), ...rows.map(() => random.pick([0, 0, 3]))];
  if (!grouped) {
    // A thread gets more than one block of lanes only from a long row.
    const isLong = rows.length === 0 && random.chance(0.02);
    const width = isLong ? 1100 : random.pick([1, 15, 16, 17, 31, 32, 33, 37, 48, 53, 67, 83]);
    return { range: [width, ...rows], offset };
  }
  const group = [random.pick([1, 4, 7, 16, 16, 17, 24, 32, 35]), ...rows.map(() => 1)];
  if (rows.length > 0 && random.chance(0.6)) group[1] = rows[0]!;
  return { range: [group[0]! * (1 + random.below(2)), ...rows], group, offset };
}

/** Names a work-item's place in the launch and in its group, and fills the group's memory. */
function prologue({ range, group, offset }: Shape): string {
  const [x, y, z] = offset.map((start, axis) => {
    const id = `globalId.${'xyz'[axis]}`;
    return start === 0 ? id : `(${id} - ${start})`;
  });
  const row = z ? `(${z} * globalSize.y + ${y})` : y;
  const lines = [
    `const x = ${x};`,
    `const id = ${row ? `${row} * globalSize.x + x` : 'x'};`,
    `const total = ${range.map((_, axis) => `globalSize.${'xyz'[axis]}`).join(' * ')};`,
  ];
  if (!group) return lines.join('\n');
  return `${lines.join('\n')}
const size = ${y ? 'groupSize.x * groupSize.y' : 'groupSize.x'};
const lid = ${y ? 'localId.y * groupSize.x + localId.x' : 'localId.x'};
const first = ((groupId.z * groupCount.y + groupId.y) * groupCount.x + groupId.x) * size;
const tile = local«<i32>»(${volume(group)});
const counts = local«<i32>»(4);
tile[lid] = id * 7;
for (let at = lid; at < 4; at += size) counts[at] = at;
barrier();`;
}

function contextOf(random: Random): Context {
  const plain = random.chance(0.4);
  const some = SOME_TYPES.flatMap(([types, share]) => (random.chance(share) ? types : []));
  return {
    random,
    types: [...new Set<Type>(['i', 'b', ...some])],
    plain,
    faulty: !plain && random.chance(0.2),
    grouped: random.chance(0.2),
    prints: random.chance(0.04),
    effects: random.pick([0, 1, 1, 4]),
    newArray: random.pick(['[@, @, @, @]', 'Int32Array.of(@, @, @, @)', 'new Int32Array(4)']),
    tallies: random.pick([['add', 'sub'], ['add'], ['min'], ['max'], ['or'], ['and'], ['xor']]),
    layouts: Object.fromEntries(Object.keys(OUTPUTS).map((name) => [name, random.pick(LAYOUTS)])),
    statementsLeft: 0,
    names: 0,
  };
}

const OUTSIDE: Scope = {
  variables: [],
  calls: [],
  jumps: [],
  uniform: ['m'],
  small: ['x'],
  guarded: [],
  together: false,
  inKernel: false,
};

/** `size` is about the number of statements that may hold others. */
export function randomProgram(seed: number, size: number): Program {
  const random = new Random(seed);
  const cx = contextOf(random);
  const shape = shapeOf(random, cx.grouped);
  let scope = OUTSIDE;
  const keep = ([node, after]: [Node, Scope]): Node => ((scope = after), node);
  const repeat = (count: number, make: () => [Node, Scope]): Node =>
    block(Array.from({ length: count }, () => keep(make())));

  const helpers = repeat(random.pick([0, 0, 0, 1, 1, 2]), () => {
    cx.statementsLeft = 1;
    return functionIn(cx, scope);
  });
  scope = {
    ...scope,
    jumps: [{ text: 'return', together: cx.grouped }],
    uniform: cx.grouped ? ['m', 'm', 'groupId.x'] : ['m'],
    small: cx.grouped ? ['x', 'lid', 'localId.x'] : ['x', 'x', 'id'],
    together: cx.grouped,
    inKernel: true,
  };
  const variables = repeat(1 + random.below(3), () => declaration(cx, scope, anyType(cx)));
  cx.statementsLeft = 1 + random.below(size);
  const main = keep(sequence(cx, scope, 1 + random.below(3)));
  // No barrier follows, so part of a group may now leave.
  scope = { ...scope, together: false, jumps: [{ text: 'return', together: false }] };
  const rest = keep(sequence(cx, scope, random.below(2)));
  const results = scope.variables.map(({ name, type }) => observation(cx, scope, name, type));

  const tags = !cx.faulty && random.chance(0.15) ? '@kernel @unchecked' : '@kernel';
  const text = `#s«/** ${tags} */»\nfunction fuzzed(PARAMETERS) {\n${prologue(shape)}\n#s}`;
  const body = block([variables, main, rest].flatMap((part) => part.children).concat(results));
  const tree = { ...leaf('statement', text), children: [helpers, body] };
  return { seed, tree, shape, plain: cx.plain, faulty: cx.faulty };
}

export interface Texts {
  readonly parameters: readonly string[];
  readonly typeScript: string;
  /** The body of a function that returns the kernel. */
  readonly javaScript: string;
}

const TABLE = 'const TABLE = [3, -1, 40, 7];\n';

export function textsOf({ tree }: Program): Texts {
  const source = toTypeScript(tree);
  const words = new Set(source.match(/\w+/g));
  const parameters = Object.keys(PARAMETERS).filter((name) => words.has(name));
  const typed = parameters.map((name) => `${name}: ${PARAMETERS[name]}`).join(', ');
  const kernel = source.replace('PARAMETERS', typed);
  const pair = kernel.includes('Pair') ? 'interface Pair { a: i32; b: f32 }\n' : '';
  return {
    parameters,
    typeScript: pair + (words.has('TABLE') ? TABLE : '') + kernel,
    javaScript: TABLE + toJavaScript(tree).replace('PARAMETERS', parameters.join(', ')),
  };
}
