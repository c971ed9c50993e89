/** Random statements that hold no others. */
import { MODES } from '../../../builtins/rounding.ts';
import { newName, type Context, type Scope, type Topic } from './context.ts';
import { change, fill, isUsable, targets } from './expressions.ts';
import { imageAction } from './images.ts';
import { INEXACT } from './inexact.ts';
import { affine, anyBody, MEMBERS, ownElement, ownIndex } from './memory.ts';
import { DECLARATIONS } from './sugar.ts';
import { around, TYPES, type Form, type Node, type Type } from './tree.ts';

/** The build refuses to store what it knows to be `undefined`, so this keeps it from knowing. */
const PERHAPS = '(x === 1000 ? 0 : #o)';

export function statement(cx: Context, scope: Scope, form: Form, ...blocks: Node[]): Node {
  return fill(cx, scope, 'statement', form, blocks);
}

export function simple(cx: Context, scope: Scope, form: Form): Node {
  return statement(
    cx,
    scope,
    around(form, (text) => `${text};`),
  );
}

function storing(target: string, value: Form): Form {
  return around(value, (text) => `${target} = ${text}`);
}

function pickUsable(cx: Context, forms: readonly Form[]): Form | undefined {
  return cx.random.pick(forms.filter((form) => isUsable(cx, form)));
}

export function anyType({ random, types }: Context): Type {
  return random.chance(0.3) ? 'i' : random.pick(types);
}

export function annotation(type: Type): string {
  return type === 'a' ? '' : `«: ${TYPES[type].name}»`;
}

export function declaration(cx: Context, scope: Scope, type: Type): [Node, Scope] {
  const { random } = cx;
  const variable = { name: newName(cx, type), type, mutable: random.chance(0.75) };
  const typed = random.chance(0.5) ? annotation(type) : '';
  const isSweet = cx.topics.includes('sugar') && random.chance(0.4);
  const form =
    (isSweet && pickUsable(cx, DECLARATIONS[type] ?? [])) ||
    `${variable.mutable ? 'let' : 'const'} NAME${typed} = #${type}`;
  const named = around(form, (text) => text.replace(/NAME/g, () => variable.name));
  return [simple(cx, scope, named), { ...scope, variables: [...scope.variables, variable] }];
}

/** Leaves a value where the comparison of buffers will find it. */
export function observation(cx: Context, scope: Scope, value: string, type: Type): Node {
  const asInteger = {
    a: `${value}[0] ^ (${value}[1] << 1) ^ (${value}[3] << 2)`,
    b: `+${value}`,
    o: `${value} ?? -7`,
  }[type as string];
  if (asInteger) return observation(cx, scope, asInteger, 'i');
  const operator = type === 'i' || type === 'u' ? '+=' : '=';
  const stored = type === 'p' ? `{ ...${value} }` : value;
  return simple(cx, scope, `${ownElement(cx, type)} ${operator} ${stored}`);
}

/** Updates of shared counters, whose order does not show. */
function tally(cx: Context): string {
  const { random } = cx;
  const operation = random.pick(cx.tallies);
  const update = (buffer: string, value: string): string =>
    `atomic.${operation}(${buffer}, #i & 7, ${value})`;
  const has = (type: Type): boolean => cx.types.includes(type);
  return random.weighted([
    [3, () => update('bins', 'i32(#i)')],
    [operation === 'add' && 1, () => `atomic.${random.pick(['inc', 'dec'])}(bins, #i & 7)`],
    [has('u') && 1, () => update('binsU', '#u')],
    [has('l') && 2, () => update('binsL', '#l')],
    [has('f') && !/and|or/.test(operation) && 1, () => update('binsF', 'f32(#i & 15)')],
  ]);
}

/** Stores that together fill a work-item's elements, as the parts of a pixel do. */
function wholeElement(cx: Context, scope: Scope): string {
  const { random } = cx;
  const buffer = random.pick(['out', 'out', 'outBytes', 'outShorts']);
  // A later part may read an earlier one.
  const value = (): string =>
    random.pick(['#i', affine(cx, scope), `alias[${ownIndex(cx, 'out')}] ^ 5`]);
  const store = (slot: string): string => `${buffer}[${ownIndex(cx, buffer, slot)}] = ${value()}`;
  return [...random.pick(['012', '012', '201', '02'])].map(store).join(';\n');
}

function bodyAction(cx: Context, scope: Scope, type: Type): Form {
  const { random } = cx;
  const own = `outBodies[${ownIndex(cx, 'outBodies')}]`;
  const target = random.chance(0.3) ? 'body' : own;
  return random.weighted<Form>([
    [type in MEMBERS && 4, () => `${target}.${random.pick(MEMBERS[type]!)} = #${type}`],
    [1, () => [`${target}.tag = #i`, `${target}.tag = u8(#i)`]],
    [1, () => `${own} = structuredClone(${anyBody(cx, scope)})`],
  ]);
}

function vectorStore(cx: Context, type: 't' | 'r'): Form {
  const { width } = cx.choices;
  const buffer = type === 't' ? 'outComponents' : 'outPacked';
  // Aligned and packed vectors of three would overlap.
  const isAligned =
    type === 'r' && width > 1 && (width === 3 ? cx.choices.float === 'f32' : cx.random.chance(0.5));
  const name = `vstore${isAligned ? 'a' : ''}${type === 'r' ? 'Half' : ''}${width > 1 ? width : ''}`;
  const rounding = type === 'r' && cx.random.chance(0.7) ? `, '${cx.random.pick(MODES)}'` : '';
  const args = `#${type}, ${ownIndex(cx, buffer)}, ${buffer}${rounding}`;
  return [`${name}(${args})`, `ref.store(${isAligned && width === 3 ? 4 : width}, ${args})`];
}

function inexact(cx: Context): Form {
  const buffer = cx.types.includes('d') && cx.random.chance(0.6) ? 'nearD' : 'nearF';
  return storing(`${buffer}[${ownIndex(cx, buffer)}]`, cx.random.pick(INEXACT[buffer]));
}

const PRINTS = [
  "console.log('at %d', globalId.x, #i)",
  'console.log(`"${globalId.x}" has ${#i} and ${#b}\\\\`)',
  'console.log(globalId.x, #u, #b)',
  'console.log(globalId.x, f32(i8(#i)) / 4 + 0)',
  'console.log(`${globalId.x}: ${#l}`, #l)',
  "console.log(globalId.x + ': ' + -f32(#i & 1), -f32(#i & 1))",
  'console.log({ at: globalId.x, list: [i32(#i), 2] })',
  "console.log(globalId.x, [...#a].join('-'))",
];

const FENCES = ['memFence()', "readMemFence('global')", 'writeMemFence()', 'prefetch(xs, 0, 4)'];

/** A variable that switches between buffers. */
function switching(cx: Context): string {
  const name = newName(cx, 'from');
  return cx.random.pick([
    `let ${name} = xs;\nif (#b) ${name} = ys;\n${ownElement(cx, 'i')} ^= ${name}[#i & 63]`,
    `const ${name} = #b ? out : alias;\n${name}[${ownIndex(cx, 'out')}] ^= #i`,
  ]);
}

/** Two elements of one buffer, which may be the same. */
function identity(cx: Context): string {
  const cell = (): string => `cells[${ownIndex(cx, 'cells')}]`;
  return `${ownElement(cx, 'i')} ^= +(${cell()} === ${cell()})`;
}

export function action(cx: Context, scope: Scope): Node {
  const { random } = cx;
  const { inKernel } = scope;
  const type = anyType(cx);
  const [first, second] = [0, 1].map(() => random.pick(targets(scope, type)));
  const mayStore = inKernel && type !== 'a' && type !== 'o';
  const own = (): string => ownElement(cx, type)!;
  const swap = (a: string, b: string): string => `[${a}, ${b}] = [${b}, ${a}]`;
  const has = (topic: Topic): boolean => inKernel && cx.topics.includes(topic);
  const isVector = type === 'r' || (type === 't' && cx.choices.width > 1);
  const form = random.weighted<Form>([
    [!!first && 6, () => change(cx, first!, type)],
    [first !== second && 1, () => swap(first!, second!)],
    [mayStore && (type === 't' || type === 'r' ? 8 : 2), () => `${own()} = #${type}`],
    [mayStore && 0.5, () => swap(own(), own())],
    [inKernel && 2, () => `${ownElement(cx, 'i')} ${random.pick(['+=', '-=', '^='])} #i`],
    [inKernel && 0.8, () => wholeElement(cx, scope)],
    [inKernel && isVector && 10, () => vectorStore(cx, type as 't' | 'r')],
    [type === 'p' && 5, () => random.pick(['#p.a = #i', '#p.a ^= #i', '#p.b = #f'])],
    [type === 'p' && inKernel && 0.5, () => identity(cx)],
    [type === 'a' && 8, () => random.pick(['#a[#i & 3] = #i', '#a[2] ^= #i', '#a[x & 3] ^= #i'])],
    [type === 'a' && cx.faulty && 2, () => ['#a[#i & 7] = 1', '#a[ref.within(#i & 7, 4)] = 1']],
    [
      type === 'o' && cx.faulty && inKernel && 4,
      () => storing(ownElement(cx, 'i')!, [`${PERHAPS}!`, `ref.present${PERHAPS}`]),
    ],
    [scope.calls.length > 0 && 1, () => random.pick(scope.calls).text],
    [inKernel && 0.9, () => tally(cx)],
    [has('sugar') && 0.7, () => switching(cx)],
    [has('bodies') && 8, () => bodyAction(cx, scope, type)],
    [has('images') && 8, () => imageAction(cx, scope)],
    [has('inexact') && 16, () => inexact(cx)],
    [has('fences') && 3, () => random.pick(FENCES)],
    [cx.topics.includes('prints') && 2, () => pickUsable(cx, PRINTS)!],
    [
      cx.faulty && 0.3,
      () => random.pick(['assert(#b || #b || #b)', 'assert(x !== #i, \'a "%s"\')']),
    ],
    [0.01, () => '#i'],
  ]);
  return simple(cx, scope, form);
}
