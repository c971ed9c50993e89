/** A whole random kernel with its launch, from a seed. */
import { Random } from '../../random.ts';
import { anyType, declaration, observation, simple, statement } from './actions.ts';
import { TOPICS, type Context, type Scope, type Topic } from './context.ts';
import { groupPrologue } from './groups.ts';
import { anyImage } from './images.ts';
import { LAYOUTS, OUTPUTS, SHORTEST, SPECIAL_OUTPUTS, uniform } from './memory.ts';
import { functionIn, sequence } from './statements.ts';
import { COMPILE_TIME } from './sugar.ts';
import { around, block, leaf, sidesOf, type Form, type Node, type Type } from './tree.ts';

export interface Shape {
  readonly range: number[];
  readonly group?: number[];
  readonly offset: number[];
}

export interface Program extends Pick<Context, 'plain' | 'faulty' | 'choices'> {
  readonly seed: number;
  readonly tree: Node;
  readonly shape: Shape;
}

const SOME_TYPES: [types: Type[], share: number][] = [
  [['u'], 0.35],
  [['f'], 0.25],
  [['f', 'd'], 0.1],
  [['l'], 0.1],
  [['l', 'q'], 0.05],
  [['v'], 0.05],
  [['f', 'w'], 0.04],
  [['t'], 0.12],
  [['f', 'r'], 0.06],
  [['f', 'r', 't'], 0.04],
  [['f', 'p'], 0.17],
  [['a'], 0.2],
  [['o'], 0.1],
];

const NEEDED_TYPES: Partial<Record<Topic, Type[]>> = { images: ['u', 'f'], inexact: ['f'] };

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
  const width = random.pick([1, 4, 7, 16, 16, 17, 24, 32, 35]);
  const group = [width, ...rows.map((side) => (random.chance(0.6) ? side : 1))];
  return { range: [width * (1 + random.below(2)), ...rows], group, offset };
}

/** Names a work-item's place in the launch. */
function prologue(cx: Context, { range, group, offset }: Shape): Form {
  const [x, y, z] = offset.map((start, axis) => {
    const id = `globalId.${'xyz'[axis]}`;
    return start === 0 ? id : `(${id} - ${start})`;
  });
  const text = `const x = ${x};
const row = ${z ? `${z} * globalSize.y + ${y}` : (y ?? 0)};
const id = ${y ? 'row * globalSize.x + x' : 'x'};
const total = ${range.map((_, axis) => `globalSize.${'xyz'[axis]}`).join(' * ')};`;
  return group ? around(groupPrologue(cx, group), (rest) => `${text}\n${rest}`) : text;
}

function contextOf(random: Random): Context {
  const plain = random.chance(0.35);
  // Plain JavaScript has neither operators on vectors nor a way to bound an error.
  const topics = (Object.keys(TOPICS) as Topic[]).filter(
    (topic) => random.chance(TOPICS[topic]) && !(plain && topic === 'inexact'),
  );
  const some = SOME_TYPES.flatMap(([types, share]) => (random.chance(share) ? types : []));
  const needed = topics.flatMap((topic) => NEEDED_TYPES[topic] ?? []);
  const types = [...new Set<Type>(['i', 'b', ...some, ...needed])];
  const outputs = Object.keys({ ...OUTPUTS, ...SPECIAL_OUTPUTS });
  return {
    random,
    types: types.filter((type) => !plain || (type !== 't' && type !== 'r')),
    topics,
    choices: {
      integer: random.pick(['i8', 'u8', 'i16', 'u16', 'i32', 'u32', 'i64', 'u64'] as const),
      float: random.pick(['f32', 'f32', 'f64'] as const),
      width: random.pick([1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 4, 4, 8, 16]),
      image: anyImage(random),
    },
    atBuild: false,
    plain,
    faulty: !plain && random.chance(0.2),
    grouped: random.chance(0.2),
    effects: random.pick([0, 1, 1, 4]),
    newArray: random.pick(['[@, @, @, @]', 'Int32Array.of(@, @, @, @)', 'new Int32Array(4)']),
    tallies: random.pick([['add', 'sub'], ['add'], ['min'], ['max'], ['or'], ['and'], ['xor']]),
    layouts: Object.fromEntries(outputs.map((name) => [name, random.pick(LAYOUTS)])),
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

/** A table that the build's interpreter fills by running random statements. */
function builtTable(outer: Context): Node {
  const topics = outer.topics.filter((topic) => topic === 'sugar');
  const cx = { ...outer, topics, atBuild: true, plain: true, faulty: false, statementsLeft: 2 };
  const jumps = [{ text: 'return #i', together: false }];
  const [variable, scope] = declaration(cx, { ...OUTSIDE, jumps }, anyType(cx));
  const [body, last] = sequence(cx, scope, 2);
  const text = `const BUILT = comptime(() => {
const [m, xs] = [3, Int32Array.from({ length: ${SHORTEST} }, (_, at) => at * at - 90)];
return Int32Array.from({ length: 4 }, (_, x) => {\n#s});\n});`;
  const result = simple(cx, last, 'return #i');
  return statement(cx, OUTSIDE, text, block([variable, ...body.children, result]));
}

/** One of the ways to write a kernel. Each has holes for the helpers and for the body. */
function frame(cx: Context, start: Form): readonly [source: string, meaning: string] {
  const { random } = cx;
  const tags = [
    '@kernel',
    ...(!cx.faulty && random.chance(0.15) ? ['@unchecked'] : []),
    ...(random.chance(0.02) ? ['@scalar'] : []),
    // It frees the results of floats, and must change no others.
    ...(!cx.types.includes('f') && random.chance(0.05) ? ['@fastMath'] : []),
  ].join(' ');
  const known = Object.entries(COMPILE_TIME).map(([name, [type, values]]) => ({
    name,
    type,
    value: random.pick(values),
  }));
  const constants = cx.topics.includes('sugar')
    ? known.map(({ name, value }) => `const ${name} = ${value};\n`).join('')
    : '';
  const [body, meaning] = sidesOf(around(start, (text) => `{\n${text}\n#s}`));
  const template = (): string => {
    const params = known.map(({ name, type }) => `${name}: ${type}`).join(', ');
    const use = `const used = fuzzed(${known.map(({ value }) => value).join(', ')});`;
    return `const fuzzed = (${params}) => (PARAMETERS) => ${body};\n${use}`;
  };
  const generic = `function fuzzed<Word extends number>(PARAMETERS) ${body}`;
  const source = random.weighted([
    [6, () => `function fuzzed(PARAMETERS) ${body}`],
    [1, () => `export const fuzzed = (PARAMETERS): void => ${body};`],
    [0.5, () => `export default function (PARAMETERS) ${body}`],
    [1, () => `${generic}\nconst used = fuzzed<i32>;`],
    [constants ? 8 : 0, template],
  ]);
  return [
    `${constants}#s/** ${tags} */\n${source}`,
    `${constants}#sreturn function* (PARAMETERS) ${meaning}`,
  ];
}

/** A test that leaves out one end of a row, as in `if (i >= n) return`. */
function guard(cx: Context, scope: Scope): Node {
  const { random } = cx;
  const bound = `${uniform(cx, scope)} * 9 + ${random.below(20)}`;
  const test = random.pick([
    `x >= ${bound}`,
    `id > ${bound}`,
    `x < m || x + 1 >= ${bound}`,
    `!(${bound} > x - 2)`,
    `x <= m || row === 1`,
  ]);
  return leaf('statement', `if (${test}) return;`);
}

/** `size` is about the number of statements that may hold others. */
export function randomProgram(seed: number, size: number): Program {
  const random = new Random(seed);
  const cx = contextOf(random);
  const shape = shapeOf(random, cx.grouped);
  let scope = OUTSIDE;
  const keep = ([node, after]: [Node, Scope]): Node => ((scope = after), node);
  const repeat = (count: number, make: () => [Node, Scope]): Node[] =>
    Array.from({ length: count }, () => keep(make()));

  const table = cx.topics.includes('comptime') ? [builtTable(cx)] : [];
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
  const guards = !cx.grouped && random.chance(0.2) ? [guard(cx, scope)] : [];
  const variables = repeat(1 + random.below(3), () => declaration(cx, scope, anyType(cx)));
  cx.statementsLeft = 1 + random.below(size);
  const main = keep(sequence(cx, scope, 1 + random.below(3)));
  // No barrier follows, so part of a group may now leave.
  scope = { ...scope, together: false, jumps: [{ text: 'return', together: false }] };
  const rest = keep(sequence(cx, scope, random.below(2)));
  const results = scope.variables.map(({ name, type }) => observation(cx, scope, name, type));

  const body = block([...guards, ...variables, ...main.children, ...rest.children, ...results]);
  const children = [block([...table, ...helpers]), body];
  const tree = { ...leaf('statement', ...frame(cx, prologue(cx, shape))), children };
  return { seed, tree, shape, plain: cx.plain, faulty: cx.faulty, choices: cx.choices };
}
