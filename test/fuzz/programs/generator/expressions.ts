/** Random expressions of a given type. */
import { builtinForms, vectorLoads } from './builtins.ts';
import type { Context, Scope, Topic } from './context.ts';
import { FORMS, LITERALS } from './forms.ts';
import { exactPixel } from './images.ts';
import { affine, bodyRead, ownElement, ownIndex, sharedRead, uniform, VALUES } from './memory.ts';
import { SUGAR } from './sugar.ts';
import { HOLE, leaf, sidesOf, TYPES, type Form, type Node, type Type } from './tree.ts';

const DEEPEST = 2;

/** Fills a form's holes: `#s` from `blocks`, and the others with new expressions. */
export function fill(
  cx: Context,
  scope: Scope,
  kind: Node['kind'],
  form: Form,
  blocks: readonly Node[] = [],
  depth = DEEPEST,
): Node {
  const [source, meaning] = sidesOf(form);
  let next = 0;
  const children = (source.match(HOLE) ?? []).map(([, letter]) => {
    if (letter === 's') return blocks[next++]!;
    const type = letter!.toLowerCase() as Type;
    return letter !== type && cx.random.chance(0.6)
      ? leaf('literal', cx.random.pick(LITERALS[type]!))
      : expression(cx, scope, type, depth - cx.random.below(2));
  });
  return { kind, source: cx.plain ? meaning : source, meaning, children };
}

/** Whether a program has the types of a form's holes, and may mean what the form does. */
export function isUsable(cx: Context, form: Form): boolean {
  const [, meaning] = sidesOf(form);
  const holes = (meaning.match(HOLE) ?? []).map((hole) => hole[1]!.toLowerCase() as Type);
  return holes.every((hole) => cx.types.includes(hole)) && !(cx.plain && meaning.includes('ref.'));
}

/** Picks among the forms of a type that a program can use, if there are any. */
function picker(formsOf: (cx: Context, type: Type) => readonly Form[] | undefined) {
  const known = new WeakMap<Context, Partial<Record<Type, Form[]>>>();
  return (cx: Context, type: Type): Form | undefined => {
    if (!known.has(cx)) known.set(cx, {});
    const usable = (): Form[] => (formsOf(cx, type) ?? []).filter((form) => isUsable(cx, form));
    return cx.random.pick((known.get(cx)![type] ??= usable()));
  };
}

const operator = picker((_, type) => FORMS[type]);
const sugar = picker((_, type) => SUGAR[type]);
const builtin = picker(({ choices }, type) => builtinForms(choices, type));
const load = picker(({ choices }, type) => vectorLoads(choices, type));

const STORED_AS: Partial<Record<Type, (value: string) => string>> = {
  i: (value) => `(${value}) | 0`,
  u: (value) => `(${value}) >>> 0`,
  f: (value) => `Math.fround(${value})`,
  d: (value) => value,
  l: (value) => `i64(${value})`,
};

/** Changes a variable, or a field of one, and gives a value of its type. */
export function change({ random }: Context, target: string, type: Type): Form {
  const storedAs = STORED_AS[type];
  if (type === 'o' && random.chance(0.4)) return `${target} ??= #i`;
  if (!storedAs || random.chance(0.3)) return `${target} = #${type}`;
  if (type === 'i' && random.chance(0.4)) {
    return random.pick<Form>([
      [`${target}++`, `((${target} = (${target} + 1) | 0) - 1) | 0`],
      [`--${target}`, `${target} = (${target} - 1) | 0`],
      [`${target} *= #I`, `${target} = Math.imul(${target}, #I)`],
      `${target} ${random.pick(['^=', '|=', '&=', '>>=', '<<=', '||=', '&&='])} #i`,
      [`${target} %= #I`, `${target} = (${target} % #I) | 0`],
    ]);
  }
  const [sign, hole] = [random.pick(['+', '-']), `#${type.toUpperCase()}`];
  return [`${target} ${sign}= ${hole}`, `${target} = ${storedAs(`${target} ${sign} ${hole}`)}`];
}

/** The variables and fields of a type that can be assigned. */
export function targets({ variables }: Scope, type: Type): string[] {
  const field = { i: 'a', f: 'b' }[type as string];
  return variables.flatMap(({ name, type: own, mutable }) => {
    if (own === 'p' && field) return `${name}.${field}`;
    return own === type && mutable ? name : [];
  });
}

const ATOMIC_BUFFERS: Partial<Record<Type, readonly string[]>> = {
  i: ['out', 'alias'],
  u: ['outU'],
  l: ['outL'],
  q: ['outQ'],
  f: ['outF'],
};

/** An atomic on an element that no other work-item touches, so its result is known. */
function ownAtomic(cx: Context, type: Type, buffer: string): string {
  const [place, { name }] = [`${buffer}, ${ownIndex(cx, buffer)}`, TYPES[type]];
  const updates = ['add', 'sub', 'exchange', 'store'];
  if (type !== 'f') updates.push('min', 'max', 'and', 'or', 'xor');
  return cx.random.weighted([
    [6, () => `atomic.${cx.random.pick(updates)}(${place}, ${name}(#${type}))`],
    [1, () => `atomic.load(${place})`],
    [type !== 'f' && 1, () => `atomic.${cx.random.pick(['inc', 'dec'])}(${place})`],
    [
      type !== 'f' && 2,
      () => `atomic.compareExchange(${place}, ${name}(#i & 1), ${name}(#${type}))`,
    ],
  ]);
}

function sideEffect(cx: Context, scope: Scope, type: Type): Form | undefined {
  const { random } = cx;
  const buffers = scope.inKernel && ATOMIC_BUFFERS[type];
  if (buffers && random.chance(0.25)) {
    const buffer = random.pick(buffers);
    if (type === 'i' && random.chance(0.35)) return `${buffer}[${ownIndex(cx, buffer)}] ^= #i`;
    return ownAtomic(cx, type, buffer);
  }
  const changeable = targets(scope, type);
  return changeable.length > 0 ? change(cx, random.pick(changeable), type) : undefined;
}

/** Widening has a way of its own for these. The divisor may be negative or zero. */
function uniformDivision({ random }: Context, scope: Scope): string {
  const by = scope.inKernel && random.chance(0.3) ? 'n' : `(${random.pick(scope.uniform)} - 3)`;
  return `${random.pick([`(#i / ${by})`, `(#i % ${by})`, `Math.floor(#i / ${by})`])} | 0`;
}

/** An expression that needs no other of its own type. */
function seedOf(cx: Context, scope: Scope, type: Type): string {
  const { random } = cx;
  const literal = (): string => `${TYPES[type].name}(${random.pick(LITERALS[type]!)})`;
  const small = (): string => `(${affine(cx, scope)})`;
  switch (type) {
    case 'i':
      return random.weighted([
        [4, () => random.pick(scope.small)],
        [1, () => `i32${small()}`],
        [2, () => random.pick(scope.uniform)],
        [!cx.atBuild && 0.5, () => 'globalId.x'],
        [cx.topics.includes('comptime') && 6, () => `BUILT[${small()} & 3]`],
        [1, literal],
      ]);
    case 'b':
      return random.pick([
        `${small()} ${random.pick(['<', '>=', '===', '!=='])} ${random.pick(['5', '16', '21'])}`,
        `${small()} < ${uniform(cx, scope)} * 7`,
        `(${small()} & ${random.pick([1, 2, 3, 16])}) === 0`,
        `${random.pick(scope.uniform)} > ${uniform(cx, scope)}`,
      ]);
    case 'o':
      return `${small()} % 3 === 1 ? undefined : i32${small()}`;
    case 'p':
      return `{ a: i32${small()}, b: f32${small()} }`;
    case 'a':
      return cx.newArray.replace(/@/g, () => `i32${small()}`);
    default:
      return type in LITERALS && random.chance(0.3)
        ? literal()
        : `${TYPES[type].name}(i32${small()})`;
  }
}

export function expression(cx: Context, scope: Scope, type: Type, depth: number): Node {
  const { random } = cx;
  const variables = scope.variables.filter((variable) => variable.type === type);
  const calls = scope.calls.filter((call) => call.type === type);
  const deep = depth > 0;
  const isChosen = type === 't' || type === 'r';
  const has = (topic: Topic): boolean => cx.topics.includes(topic);
  // A struct's index is checked where it is used, which may be nowhere.
  const reader = type === 'p' ? { ...cx, faulty: false } : cx;
  const form = random.weighted<Form | undefined>([
    [variables.length > 0 && 5, () => random.pick(variables.slice(-4)).name],
    [type === 'b' ? 4 : 1.5, () => undefined],
    [depth >= 0 && 2, () => sharedRead(cx, scope, type)],
    [depth >= 0 && scope.inKernel && (type === 'p' ? 5 : 0.5), () => ownElement(reader, type)],
    [scope.inKernel && type in VALUES && 0.4, () => random.pick(VALUES[type]!)],
    [depth >= 0 && scope.inKernel && has('bodies') && 4, () => bodyRead(cx, scope, type)],
    [depth >= 0 && scope.inKernel && has('images') && 4, () => exactPixel(cx, scope, type)],
    [deep && (isChosen || type === 'p' || type === 'a' ? 3 : 10), () => operator(cx, type)],
    [deep && (isChosen ? 16 : has('builtins') && 8), () => builtin(cx, type)],
    [depth >= 0 && isChosen && scope.inKernel && 2.5, () => load(cx, type)],
    [deep && has('sugar') && type in SUGAR && 6, () => sugar(cx, type)],
    [deep && type === 'i' && 1, () => uniformDivision(cx, scope)],
    [deep && cx.effects, () => sideEffect(cx, scope, type)],
    [deep && calls.length > 0 && 4, () => random.pick(calls).text],
  ]);
  return fill(cx, scope, type, form ?? seedOf(cx, scope, type), [], depth - 1);
}
