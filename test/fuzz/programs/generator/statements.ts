/** Random control flow. Every loop is bounded by a counter that its body cannot change. */
import {
  action,
  annotation,
  anyType,
  declaration,
  observation,
  simple,
  statement,
} from './actions.ts';
import { newName, type Context, type Jump, type Scope, type Variable } from './context.ts';
import { expression } from './expressions.ts';
import { exchange } from './groups.ts';
import { affine, orSloppy, ownElement, ownIndex, sharedRead, uniform } from './memory.ts';
import { block, type Node } from './tree.ts';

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
  const list = params.map(({ name, type: own }) => {
    const isInferred = 'ifd'.includes(own) && random.chance(0.2);
    return name + (isInferred ? '«: number»' : annotation(own));
  });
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
  const before = block(cx.random.chance(0.4) ? [action(cx, scope)] : []);
  const hint = cx.random.chance(0.1) ? '/** @unlikely */ ' : '';
  return statement(cx, scope, `${hint}if (${condition}) {\n#s${text};\n}`, before);
}

function branch(cx: Context, scope: Scope): Node {
  const { random } = cx;
  const at = affine(cx, scope);
  const [condition, inner] = random.weighted<[string, Scope]>([
    [5, () => ['#b', apart(scope)]],
    [1, () => ['#i', apart(scope)]],
    [cx.topics.includes('sugar') && 1.5, () => [random.pick(['OPTIONS.on', 'K < 2']), scope]],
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
  if (random.chance(0.45)) return statement(cx, scope, `if (${condition}) {\n#s}`, then);
  const otherwise = body(cx, { ...inner, guarded: scope.guarded });
  // One store may stand for those that both sides end with, if they are to the same place.
  const store = (): string => `out[${ownIndex(cx, 'out')}] = #i;\n`;
  const end = scope.inKernel && random.chance(0.7) ? store() : '';
  const otherEnd = end && random.chance(0.4) ? store() : end;
  const text = `if (${condition}) {\n#s${end}} else {\n#s${otherEnd}}`;
  return statement(cx, scope, text, then, otherwise);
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
    [
      uniformWeight,
      () => [counting(`0; ${k} ${random.pick(['<', '<='])} ${uniform(cx, scope)}; ${k}++`), same],
    ],
    [uniformWeight / 2, () => [counting(`${uniform(cx, scope)} % 5; ${k} >= 0; ${k} -= 2`), same]],
    [
      1,
      () => [
        counting(`-1; ${k} <= 1; ${k}++`),
        { ...scope, uniform: [...scope.uniform, `(${k} + 1)`] },
      ],
    ],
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
    [
      0.3,
      () => [`${label}: for (const ${k} of ${scope.inKernel ? 'few' : 'TABLE'}) {\n#s}`, element],
    ],
  ]);
  const jumps = ['break', 'continue', `break ${label}`, `continue ${label}`];
  const inside = withJumps(inner, jumps);
  const { children } = body(cx, inside);
  // What comes before an exit runs again in the next round, without the lanes that took it.
  const last = random.chance(0.4) ? [exit(cx, inside, random.pick(inside.jumps.slice(-4)))] : [];
  return statement(cx, scope, text, block([...children, ...last]));
}

/** A loop that only computes, as a dot product, a stencil or an escape time does. */
function accumulation(cx: Context, scope: Scope): [Node, Scope] {
  const [k, name] = [newName(cx, 'k'), newName(cx, 'sum')];
  const after: Scope = {
    ...scope,
    variables: [...scope.variables, { name, type: 'i', mutable: true }],
  };
  const inner = { ...apart(after), uniform: [...scope.uniform, k, k, k] };
  const leaving = cx.random.chance(0.3) ? ` && ${name} % 7 !== 3` : '';
  const last = cx.random.pick(['m', 'm', '(xs[x & 63] & 3)', `(xs[(${name} >> 1) & 63] & 3)`]);
  const text = `let ${name} = 1;
for (let ${k} = 0; ${k} <= ${last}${leaving}; ${k}++)
${name} = ((${name} << 1) + (${sharedRead(cx, inner, 'i')}) + #i) | 0`;
  return [simple(cx, inner, text), after];
}

/** The same expression twice, with a statement between that may change its value. */
function repetition(cx: Context, scope: Scope): Node {
  const value = expression(cx, scope, 'i', 1);
  const [between] = sequence(cx, scope, 1);
  const text = `${ownElement(cx, 'i')} += #s;\n{\n#s}\n${ownElement(cx, 'i')} ^= #s;`;
  return statement(cx, scope, text, value, between, value);
}

function choice(cx: Context, scope: Scope): Node {
  const { random } = cx;
  const labels = ['case 0:', 'case 1: case 5:', random.pick(['case 2:', 'case Mode.Low:'])].slice(
    random.below(2),
  );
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
        [6, () => action(cx, scope)],
        [1.5, () => declaring(declaration(cx, scope, anyType(cx)))],
        [Math.min(jumps.length, 4), () => exit(cx, scope, random.pick(jumps))],
        [scope.together && 6, () => exchange(cx, scope)],
        [nests && 4, () => branch(cx, scope)],
        [nests && 5, () => loop(cx, scope)],
        [nests && 1.5, () => declaring(accumulation(cx, scope))],
        [nests && scope.inKernel && 1.2, () => repetition(cx, scope)],
        [nests && 0.7, () => choice(cx, scope)],
        [nests && 0.5, () => shadowing(cx, scope)],
        [nests && scope.inKernel && cx.effects / 2, () => declaring(functionIn(cx, scope))],
      ]),
    );
  }
  return [block(nodes), scope];
}
