/** Random expressions of a given type. */
import type { Context, Scope } from './context.ts';
import { FORMS, LITERALS } from './forms.ts';
import { affine, ownElement, ownIndex, sharedRead, uniform } from './memory.ts';
import { HOLE, leaf, TYPES, type Form, type Node, type Type } from './tree.ts';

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
  const [source, meaning] = typeof form === 'string' ? [form, form] : form;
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

const usable = new WeakMap<Context, Partial<Record<Type, Form[]>>>();

function formsOf(cx: Context, type: Type): Form[] {
  if (!usable.has(cx)) usable.set(cx, {});
  return (usable.get(cx)![type] ??= FORMS[type].filter((form) => {
    const text = typeof form === 'string' ? form : form[1];
    const holes = (text.match(HOLE) ?? []).map((hole) => hole[1]!.toLowerCase() as Type);
    return holes.every((hole) => cx.types.includes(hole)) && !(cx.plain && text.includes('ref.'));
  }));
}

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
  if (!storedAs || random.chance(0.3)) return `${target} = #${type}`;
  if (type === 'i' && random.chance(0.4)) {
    return random.pick<Form>([
      [`${target}++`, `((${target} = (${target} + 1) | 0) - 1) | 0`],
      [`--${target}`, `${target} = (${target} - 1) | 0`],
      [`${target} *= #I`, `${target} = Math.imul(${target}, #I)`],
      `${target} ${random.pick(['^=', '|=', '>>=', '<<=', '||=', '&&='])} #i`,
    ]);
  }
  const [operator, hole] = [random.pick(['+', '-']), `#${type.toUpperCase()}`];
  return [
    `${target} ${operator}= ${hole}`,
    `${target} = ${storedAs(`${target} ${operator} ${hole}`)}`,
  ];
}

/** The variables and fields of a type that can be assigned. */
export function targets({ variables }: Scope, type: Type): string[] {
  const field = { i: 'a', f: 'b' }[type as string];
  return variables.flatMap(({ name, type: own, mutable }) => {
    if (own === 'p' && field) return `${name}.${field}`;
    return own === type && mutable ? name : [];
  });
}

function sideEffect(cx: Context, scope: Scope, type: Type): Form | undefined {
  const { random } = cx;
  if (type === 'i' && scope.inKernel && random.chance(0.25)) {
    const [buffer, index] = [random.pick(['out', 'alias']), ownIndex(cx, 'out')];
    return random.pick([
      `${buffer}[${index}] ^= #i`,
      `atomic.${random.pick(['add', 'exchange', 'max', 'xor'])}(${buffer}, ${index}, i32(#i))`,
      `atomic.compareExchange(${buffer}, ${index}, #i & 1, i32(#i))`,
    ]);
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
        [scope.inKernel && 1, () => 'n'],
        [0.5, () => 'globalId.x'],
        [1, literal],
      ]);
    case 'b':
      return random.pick([
        `${small()} ${random.pick(['<', '>=', '===', '!=='])} ${random.pick(['5', '16', '21'])}`,
        `${small()} < ${uniform(cx, scope)} * 7`,
        `(${small()} & ${random.pick([1, 2, 3, 16])}) === 0`,
        `${random.pick(scope.uniform)} > ${uniform(cx, scope)}`,
      ]);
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
  const form = random.weighted<Form | undefined>([
    [variables.length > 0 && 5, () => random.pick(variables.slice(-4)).name],
    [type === 'b' ? 4 : 1.5, () => undefined],
    [depth >= 0 && 2, () => sharedRead(cx, scope, type)],
    [depth >= 0 && scope.inKernel && (type === 'p' ? 5 : 0.5), () => ownElement(cx, type)],
    [deep && (type === 'p' || type === 'a' ? 3 : 10), () => random.pick(formsOf(cx, type))],
    [deep && type === 'i' && 1, () => uniformDivision(cx, scope)],
    [deep && cx.effects, () => sideEffect(cx, scope, type)],
    [deep && calls.length > 0 && 4, () => random.pick(calls).text],
  ]);
  return fill(cx, scope, type, form ?? seedOf(cx, scope, type), [], depth - 1);
}
