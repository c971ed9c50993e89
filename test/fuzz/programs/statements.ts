/** Random statements. Every loop is bounded by a counter that its body cannot change. */
import { newName, type Context, type Jump, type Scope, type Variable } from './context.ts';
import { change, fill, targets } from './expressions.ts';
import { affine, orSloppy, ownElement, uniform } from './memory.ts';
import { block, TYPES, type Form, type Node, type Type } from './tree.ts';

function statement(cx: Context, scope: Scope, form: Form, ...blocks: Node[]): Node {
  return fill(cx, scope, 'statement', form, blocks);
}

function simple(cx: Context, scope: Scope, form: Form): Node {
  return statement(
    cx,
    scope,
    typeof form === 'string' ? `${form};` : [`${form[0]};`, `${form[1]};`],
  );
}

export function anyType({ random, types }: Context): Type {
  return random.chance(0.3) ? 'i' : random.pick(types);
}

function annotation(type: Type): string {
  return type === 'a' ? '' : `«: ${TYPES[type].name}»`;
}

export function declaration(cx: Context, scope: Scope, type: Type): [Node, Scope] {
  const variable = { name: newName(cx, type), type, mutable: cx.random.chance(0.75) };
  const typed = cx.random.chance(0.5) ? annotation(type) : '';
  const text = `${variable.mutable ? 'let' : 'const'} ${variable.name}${typed} = #${type}`;
  return [simple(cx, scope, text), { ...scope, variables: [...scope.variables, variable] }];
}

/** A helper or a closure, which sees all of `scope`. */
export function functionIn(cx: Context, scope: Scope): [Node, Scope] {
  const { random } = cx;
  const [name, type] = [newName(cx, 'call'), anyType(cx)];
  const params = Array.from({ length: 1 + random.below(2) }, (): Variable => {
    const own = anyType(cx);
    return { name: newName(cx, own), type: own, mutable: true };
  });
  const inner: Scope = {
    ...scope,
    variables: [...scope.variables, ...params],
    jumps: [{ text: `return #${type}`, together: false }],
    together: false,
  };
  const list = params.map((param) => param.name + annotation(param.type));
  const holes = params.map((param) => `#${param.type}`);
  if (!scope.inKernel) {
    list.push('xs«: Global<i32>», x«: i32», m«: i32»');
    holes.push('xs, x, m');
  }
  const head = `(${list.join(', ')})${random.chance(0.5) ? annotation(type) : ''}`;
  const text = scope.inKernel
    ? `const ${name} = ${head} => {\n#s#s\n};`
    : `function ${name}${head} {\n#s#s\n}`;
  const [body, last] = sequence(cx, inner, 1 + random.below(2));
  const node = statement(cx, scope, text, body, simple(cx, last, `return #${type}`));
  const call = { type, text: `${name}(${holes.join(', ')})` };
  return [node, { ...scope, calls: [...scope.calls, call] }];
}

/** Leaves a value where the comparison of buffers will find it. */
export function observation(cx: Context, scope: Scope, value: string, type: Type): Node {
  const asInteger = { a: `${value}[0] ^ (${value}[1] << 1) ^ (${value}[3] << 2)`, b: `+${value}` };
  if (type === 'a' || type === 'b') return observation(cx, scope, asInteger[type], 'i');
  const operator = type === 'i' || type === 'u' ? '+=' : '=';
  const stored = type === 'p' ? `{ ...${value} }` : value;
  return simple(cx, scope, `${ownElement(cx, type)} ${operator} ${stored}`);
}

function assignment(cx: Context, scope: Scope): Node {
  const { random } = cx;
  const type = anyType(cx);
  const [first, second] = [0, 1].map(() => random.pick(targets(scope, type)));
  const mayStore = scope.inKernel && type !== 'a' && type !== 'b';
  const own = (): string => ownElement(cx, type)!;
  const swap = (a: string, b: string): string => `[${a}, ${b}] = [${b}, ${a}]`;
  const form = random.weighted<Form>([
    [!!first && 6, () => change(cx, first!, type)],
    [first !== second && 1, () => swap(first!, second!)],
    [mayStore && 2, () => `${own()} = #${type}`],
    [mayStore && 0.5, () => swap(own(), own())],
    [scope.inKernel && 2, () => `${ownElement(cx, 'i')} ${random.pick(['+=', '-=', '^='])} #i`],
    [type === 'p' && 5, () => random.pick(['#p.a = #i', '#p.a ^= #i', '#p.b = #f'])],
    [type === 'a' && 8, () => random.pick(['#a[#i & 3] = #i', '#a[2] ^= #i', '#a[x & 3] ^= #i'])],
    [type === 'a' && cx.faulty && 2, () => ['#a[#i & 7] = 1', '#a[ref.within(#i & 7, 4)] = 1']],
    [scope.calls.length > 0 && 1, () => random.pick(scope.calls).text],
    [scope.inKernel && 0.7, () => `atomic.${random.pick(cx.tallies)}(bins, #i & 7, i32(#i))`],
    [cx.prints && 1, () => `console.log('at %d', globalId.x, #i)`],
    [cx.faulty && 0.3, () => 'assert(#b || #b || #b)'],
    [0.01, () => '#i'],
  ]);
  return simple(cx, scope, form);
}

function body(cx: Context, scope: Scope): Node {
  const [{ children }, last] = sequence(cx, scope, 1 + cx.random.below(3));
  const newest = last.variables.at(-1);
  return scope.inKernel && newest && !scope.variables.includes(newest)
    ? block([...children, observation(cx, last, newest.name, newest.type)])
    : block(children);
}

function apart(scope: Scope): Scope {
  return { ...scope, together: false };
}

/** A new jump hides one of the same text. */
function withJumps(scope: Scope, texts: readonly string[]): Scope {
  const kept = scope.jumps.filter(({ text }) => !texts.includes(text));
  const added = texts.map((text) => ({ text, together: scope.together }));
  return { ...scope, jumps: [...kept, ...added] };
}

function uniformCondition(cx: Context, scope: Scope): string {
  const left =
    cx.grouped && scope.inKernel && cx.random.chance(0.15)
      ? '(tile[0] & 3)'
      : cx.random.pick(scope.uniform);
  return `${left} ${cx.random.pick(['<', '>=', '!==', '==='])} ${uniform(cx, scope)}`;
}

function exit(cx: Context, scope: Scope, { text, together }: Jump): Node {
  const condition = together ? uniformCondition(cx, scope) : '#b';
  const before = block(cx.random.chance(0.4) ? [assignment(cx, scope)] : []);
  return statement(cx, scope, `if (${condition}) {\n#s${text};\n}`, before);
}

function branch(cx: Context, scope: Scope): Node {
  const { random } = cx;
  const at = affine(cx, scope);
  const [condition, inner] = random.weighted<[string, Scope]>([
    [5, () => ['#b', apart(scope)]],
    [1, () => ['#i', apart(scope)]],
    [scope.together ? 5 : 1, () => [uniformCondition(cx, scope), scope]],
    [
      1.5,
      () => [
        `${at} >= ${orSloppy(cx, '0', '-1')} && ${at} ${orSloppy(cx, '<', '<=')} xs.length`,
        { ...apart(scope), guarded: [...scope.guarded, at] },
      ],
    ],
  ]);
  const then = body(cx, inner);
  if (random.chance(0.6)) return statement(cx, scope, `if (${condition}) {\n#s}`, then);
  const otherwise = body(cx, { ...inner, guarded: scope.guarded });
  return statement(cx, scope, `if (${condition}) {\n#s} else {\n#s}`, then, otherwise);
}

function loop(cx: Context, scope: Scope): Node {
  const { random } = cx;
  const [k, label] = [newName(cx, 'k'), newName(cx, 'loop')];
  const counting = (head: string): string => `${label}: for (let ${k} = ${head}) {\n#s}`;
  const same: Scope = { ...scope, uniform: [...scope.uniform, k, k] };
  const varying: Scope = { ...apart(scope), small: [...scope.small, k] };
  const indexing: Scope = { ...varying, guarded: [...scope.guarded, k] };
  const element: Scope = {
    ...apart(scope),
    variables: [...scope.variables, { name: k, type: 'i', mutable: false }],
  };
  const [below, at] = [orSloppy(cx, '<', '<='), affine(cx, scope)];
  const uniformWeight = scope.together ? 6 : 1.5;
  const [text, inner] = random.weighted<[string, Scope]>([
    [uniformWeight, () => [counting(`0; ${k} < ${uniform(cx, scope)} % 5; ${k}++`), same]],
    [uniformWeight / 2, () => [counting(`${uniform(cx, scope)} % 5; ${k} >= 0; ${k} -= 2`), same]],
    [2, () => [counting(`0; ${k} < (#i & 3); ${k}++`), varying]],
    [1, () => [counting(`#i & 3; ${k} > 0; --${k}`), varying]],
    [1, () => [counting(`x; ${k} ${below} xs.length; ${k} += 37`), indexing]],
    [
      1,
      () => [
        counting(`Math.max(${at}, 0); ${k} ${below} Math.min(${at} + 3, xs.length); ${k}++`),
        indexing,
      ],
    ],
    [1, () => [`let ${k} = 0;\n${label}: while (${k}++ < 4 && #b) {\n#s}`, varying]],
    [1, () => [`let ${k} = 0;\n${label}: do {\n#s} while (++${k} < 3 && #b);`, varying]],
    [1, () => [`let ${k} = x & 3;\n${label}: for (;;) {\nif (++${k} > 4) break;\n#s}`, varying]],
    [cx.types.includes('a') && 2, () => [`${label}: for (const ${k} of #a) {\n#s}`, element]],
  ]);
  const jumps = ['break', 'continue', `break ${label}`, `continue ${label}`];
  return statement(cx, scope, text, body(cx, withJumps(inner, jumps)));
}

function choice(cx: Context, scope: Scope): Node {
  const { random } = cx;
  const labels = ['case 0:', 'case 1: case 5:', 'case 2:'].slice(random.below(2));
  if (random.chance(0.7)) labels[random.below(labels.length)] = 'default:';
  const cases = labels.map((label) => `${label} {\n#s}${random.chance(0.6) ? ' break;' : ''}\n`);
  const inner = withJumps(apart(scope), ['break']);
  const bodies = labels.map(() => body(cx, inner));
  return statement(cx, scope, `switch (#i & 3) {\n${cases.join('')}}`, ...bodies);
}

/** A labelled block, in which a new variable hides an outer one. */
function shadowing(cx: Context, scope: Scope): Node {
  const [label, held] = [newName(cx, 'block'), newName(cx, 'held')];
  const { name, type } = cx.random.pick(scope.variables);
  const inner = body(cx, withJumps(apart(scope), [`break ${label}`]));
  const text = `const ${held} = #${type};\n${label}: {\nlet ${name} = ${held};\n#s}`;
  return statement(cx, scope, text, inner);
}

/** Group memory changes only between two barriers of one of these, so it can be read anywhere. */
function exchange(cx: Context, scope: Scope): Node {
  const value = newName(cx, 'given');
  const write = cx.random.pick([
    `tile[lid] = ${value};`,
    `tile[size - 1 - lid] ^= ${value};`,
    `if (lid < 3 || ${value} & 1) tile[lid] += ${value};`,
    `board[first + lid] = ${value};`,
    `atomic.add(counts, ${value} & 3, ${value});`,
    `for (let span = 4; span > 0; span >>= 1) {
if (lid < span && lid + span < size) tile[lid] += tile[lid + span] ^ ${value};
barrier('local');
}`,
  ]);
  return statement(cx, scope, `const ${value}«: i32» = #i;\nbarrier();\n${write}\nbarrier();`);
}

/** Gives the statements, and the scope after them. */
export function sequence(cx: Context, outer: Scope, count: number): [Node, Scope] {
  const { random } = cx;
  const nodes: Node[] = [];
  let scope = outer;
  const jumps = scope.jumps.filter(({ together }) => scope.together || !together);
  const declaring = ([node, after]: [Node, Scope]): Node => ((scope = after), node);
  while (nodes.length < count) {
    const nests = cx.statementsLeft-- > 0;
    nodes.push(
      random.weighted([
        [6, () => assignment(cx, scope)],
        [1.5, () => declaring(declaration(cx, scope, anyType(cx)))],
        [Math.min(jumps.length, 4), () => exit(cx, scope, random.pick(jumps))],
        [scope.together && 6, () => exchange(cx, scope)],
        [nests && 4, () => branch(cx, scope)],
        [nests && 5, () => loop(cx, scope)],
        [nests && 0.7, () => choice(cx, scope)],
        [nests && 0.5, () => shadowing(cx, scope)],
        [nests && scope.inKernel && cx.effects / 2, () => declaring(functionIn(cx, scope))],
      ]),
    );
  }
  return [block(nodes), scope];
}
