/** Calls. Every helper and closure is inlined. */
import ts from 'typescript';
import type { Context, Scope, Target } from '../context.ts';
import { Failure, LIMITS } from '../failure.ts';
import { functionName } from '../source/nodes.ts';
import { bindTypes, readType } from '../source/type-syntax.ts';
import { evaluate, unlessMissing } from '../syntax/expressions.ts';
import { labelled, newTarget, type Completion } from '../syntax/jumps.ts';
import { bind, withDefault } from '../syntax/patterns.ts';
import { refuseSyntax } from '../syntax/refusals.ts';
import { executeAll, executeReturn } from '../syntax/statements.ts';
import { newList } from '../values/aggregates.ts';
import { coerce } from '../values/coerce.ts';
import { hold, holdNamed, Operands } from '../values/holding.ts';
import { dispatch, present } from '../values/join.ts';
import { itemsOf } from '../values/members.ts';
import { mismatch } from '../values/numbers.ts';
import type { Type } from '../values/types.ts';
import { inferFrom } from '../values/unify.ts';
import { isUndefined, UNDEFINED, type Closure, type Value } from '../values/value.ts';
import { construct } from './arrays.ts';
import { callIntrinsic, convertExplicitly } from './intrinsics.ts';

export function typeArgumentsOf(
  cx: Context,
  node: ts.CallExpression | ts.NewExpression | ts.ExpressionWithTypeArguments,
): Type[] | undefined {
  return node.typeArguments?.map((argument) => readType(cx, argument));
}

function evaluateArguments(cx: Context, nodes: readonly ts.Expression[]): Value[] {
  const operands = new Operands(cx);
  for (const node of nodes) {
    if (!ts.isSpreadElement(node)) operands.add(evaluate(cx, node));
    else for (const item of itemsOf(cx, evaluate(cx, node.expression))) operands.add(item);
  }
  return operands.finish();
}

export function evaluateCall(cx: Context, node: ts.CallExpression): Value {
  return unlessMissing(cx, node, evaluate(cx, node.expression), (found) => {
    const receiver = found.kind === 'intrinsic' && found.receiver;
    const callee = receiver ? { ...found, receiver: hold(cx, 'array', receiver) } : found;
    return callValue(cx, callee, evaluateArguments(cx, node.arguments), typeArgumentsOf(cx, node));
  });
}

export function evaluateNew(cx: Context, node: ts.NewExpression): Value {
  const callee = evaluate(cx, node.expression);
  if (callee.kind !== 'intrinsic') cx.fail('class', "Kernel code can use 'new' only for arrays.");
  return construct(
    cx,
    callee.name,
    evaluateArguments(cx, node.arguments ?? []),
    typeArgumentsOf(cx, node),
  );
}

export function callValue(
  cx: Context,
  given: Value,
  args: readonly Value[],
  types?: readonly Type[],
): Value {
  const callee = present(cx, given);
  switch (callee.kind) {
    case 'closure':
      return inline(cx, callee, args, types);
    case 'intrinsic':
      return callIntrinsic(cx, callee, args, types ?? []);
    case 'elementType':
      return convertExplicitly(cx, callee.type, args);
    case 'choice': {
      const held = args.map((argument) => hold(cx, 'argument', argument));
      return dispatch(cx, callee, (option) => callValue(cx, option, held, types));
    }
    default:
      return mismatch(cx, callee, 'a function');
  }
}

/** The scope of one call, with the type arguments that are given, inferred or left to defaults. */
export function callScope(
  cx: Context,
  callee: Closure,
  args: readonly Value[],
  types?: readonly Type[],
): Scope {
  const { node } = callee;
  const modifier = node.modifiers?.find(({ kind }) => kind === ts.SyntaxKind.AsyncKeyword);
  if (modifier ?? node.asteriskToken) refuseSyntax(cx, (modifier ?? node.asteriskToken)!);
  const parameters = node.typeParameters;
  if (!parameters) return { parent: callee.scope, node, cells: new Map() };
  const found = new Map<object, Type>();
  const written = types ?? callee.typeArguments;
  if (!written) {
    node.parameters.forEach(({ type }, at) => {
      if (type && args[at]) inferFrom(cx, readType(cx, type, callee.scope), args[at], found);
    });
  }
  const chosen = written ?? parameters.map((parameter) => found.get(parameter));
  return {
    ...bindTypes(parameters, chosen, callee.scope, (type, scope) => readType(cx, type, scope)),
    node,
  };
}

/** How far to look into what functions capture. Recursion that wraps its callback repeats by then. */
const DEEPEST_CAPTURE = 4;

function closuresIn(value: Value | undefined): Closure[] {
  if (value?.kind === 'closure') return [value];
  const cells =
    value?.kind === 'struct'
      ? [...value.fields.values()]
      : value?.kind === 'list'
        ? value.items.slice(0, 16)
        : [];
  return cells.flatMap((cell) => (cell.value?.kind === 'closure' ? [cell.value] : []));
}

/** The functions that arguments hold or capture, which tell `twice(() => twice(f))` from recursion. */
function functionsIn(cx: Context, args: readonly Value[]): ts.Node[] {
  const nodes: ts.Node[] = [];
  const scopes = new Set<Scope>();
  let closures = args.flatMap(closuresIn);
  for (let depth = 0; depth < DEEPEST_CAPTURE; depth++)
    closures = closures.flatMap(({ node, scope }) => {
      nodes.push(node);
      const captured: Closure[] = [];
      for (; scope && !scopes.has(scope); scope = scope.parent) {
        scopes.add(scope);
        // A function's callbacks arrive in its parameters, which come first.
        for (const [declaration, cell] of scope.cells) {
          if (ts.isVariableDeclaration(declaration)) break;
          cx.work(1);
          captured.push(...closuresIn(cell.value));
        }
      }
      return captured;
    });
  return nodes;
}

function refuseRecursion(cx: Context, callee: Closure, args: readonly Value[], name: string): void {
  if (cx.comptime) {
    if (cx.frames.length < LIMITS.templateDepth) return;
    cx.stop(
      'templateDepth',
      `Compile-time calls are nested more than ${LIMITS.templateDepth} deep.`,
    );
  }
  for (const frame of cx.frames) {
    if (frame.callee?.node !== callee.node || frame.callee.scope !== callee.scope) continue;
    const [before, now] = [functionsIn(cx, frame.args!), functionsIn(cx, args)];
    if (before.length === now.length && before.every((node, at) => node === now[at]))
      cx.fail('recursion', `${name} calls itself, and a kernel has no stack for that.`);
  }
}

function argumentNode({ node }: Context, position: number): ts.Node {
  return (ts.isCallExpression(node) && node.arguments[position]) || node;
}

function bindParameters(
  cx: Context,
  callee: Closure,
  args: readonly Value[],
  enter: () => void,
): void {
  const parameters = callee.node.parameters.filter(
    ({ name }) => !ts.isIdentifier(name) || name.text !== 'this',
  );
  const types = parameters.map(({ type }) => type && readType(cx, type));
  const { signatures = [] } = callee;
  // Every argument is settled before any default value runs.
  const values = args.map((argument, at) =>
    cx.at(argumentNode(cx, at), () => {
      const parameter = parameters[at];
      if (isUndefined(argument)) return argument;
      const isPlain = parameter && !parameter.dotDotDotToken && argument.kind !== 'choice';
      const passed = signatures.reduceRight(
        (value, { params }) => coerce(cx, value, params[at]),
        argument,
      );
      const value = coerce(cx, passed, isPlain ? types[at] : undefined);
      if (!parameter && !parameters.at(-1)?.dotDotDotToken) return value;
      const name = parameter && ts.isIdentifier(parameter.name) ? parameter.name.text : 'argument';
      return holdNamed(cx, name, value);
    }),
  );
  const missing = parameters.find(
    (p, at) => at >= args.length && !p.initializer && !p.questionToken && !p.dotDotDotToken,
  );
  if (missing)
    cx.fail('arguments', `This call gives no value for the parameter '${missing.name.getText()}'.`);
  enter();
  parameters.forEach((parameter, at) => {
    const given = parameter.dotDotDotToken
      ? newList(cx, 'rest', values.slice(at))
      : (values[at] ?? UNDEFINED);
    const declared = types[at];
    const type =
      declared && parameter.questionToken
        ? ({ kind: 'optional', type: declared } as const)
        : declared;
    cx.at(parameter, () =>
      bind(cx, parameter, withDefault(cx, given, parameter.initializer), type),
    );
  });
}

export function executeBody(cx: Context, { body }: Closure['node']): Completion {
  if (!body) return cx.fail('noSource', 'This function has no body.');
  if (ts.isBlock(body)) return executeAll(cx, body.statements);
  if (!cx.comptime) cx.builder.span = cx.project.span(body);
  return executeReturn(cx, body);
}

function inline(
  cx: Context,
  callee: Closure,
  args: readonly Value[],
  types?: readonly Type[],
): Value {
  const { node } = callee;
  const name = functionName(node);
  const quoted = name ? `'${name}'` : 'a function';
  refuseRecursion(cx, callee, args, name ? quoted : 'This function');
  const { scope, site, failures, builder, node: call } = cx;
  const { span } = builder;
  cx.site = cx.visit(node);
  cx.scope = callScope(cx, callee, args, types);
  bindParameters(cx, callee, args, () =>
    cx.frames.push({ description: `In ${quoted}, called here.`, node: call, callee, args }),
  );
  const returns = node.type && readType(cx, node.type);
  const target: Target = newTarget(cx, 'return', name ?? 'result', { returns });
  const { value, completion } = labelled(cx, target, () => executeBody(cx, node));
  cx.frames.pop();
  cx.scope = scope;
  cx.site = site;
  builder.span = span;
  // With an error inside, the value is not to be trusted.
  if (cx.failures > failures) throw new Failure();
  if (completion === 'gone')
    cx.fail(
      'noValue',
      `${name ? quoted : 'This function'} never returns.`,
      'Give its loop an exit.',
    );
  if (isUndefined(value) || !callee.signatures) return value;
  return callee.signatures.reduce((given, { result }) => coerce(cx, given, result), value);
}
