/** Evaluates an expression, emitting whatever must run before its value is used. */
import ts from 'typescript';
import type { Expression } from '../../../compiler/ir/nodes.ts';
import { evaluateCall, evaluateNew, typeArgumentsOf } from '../calls/calls.ts';
import { intrinsicValue } from '../calls/intrinsic-names.ts';
import type { Context } from '../context.ts';
import type { Entity } from '../source/names.ts';
import { isAssignment, unwrap, WRAPPERS, type Wrapper } from '../source/nodes.ts';
import { readCell, requireStatic } from '../values/cells.ts';
import { requireExistence } from '../values/existence.ts';
import { hold, Operands } from '../values/holding.ts';
import { branch, dispatch, typedBeside } from '../values/join.ts';
import { hasKey, member } from '../values/members.ts';
import { isWide, mismatch } from '../values/numbers.ts';
import { applyBinary, applyUnary, fromCondition, logicalNot, truth } from '../values/operators.ts';
import { isOperator } from '../values/static-operators.ts';
import { concatenate } from '../values/text.ts';
import { isNullish, known, typeName, UNDEFINED, type Value } from '../values/value.ts';
import { evaluateAssignment, evaluateIncrement } from './assignments.ts';
import { isChangedByClosure } from './changed-constants.ts';
import { verdictOf } from './differences.ts';
import { declaredValue, findCell } from './host.ts';
import { arrayLiteral, objectLiteral } from './literals.ts';
import { checkOverflow } from './overflow.ts';
import { refuseSyntax } from './refusals.ts';

const { SyntaxKind } = ts;

export function evaluate(cx: Context, node: ts.Expression): Value {
  const outer = cx.enter(node);
  const value = (EVALUATORS.get(node.kind) ?? refuseSyntax)(cx, node);
  if (
    cx.comptime &&
    value.kind === 'numeric' &&
    value.components.some((c) => c.kind !== 'constant')
  )
    requireStatic(cx, value, 'What compile-time code uses');
  cx.leave(outer);
  return value;
}

type Evaluator<N> = (cx: Context, node: N) => Value;

/** An entry of the table of evaluators, for the kinds that a type of node has. */
function on<N extends ts.Expression>(
  evaluator: Evaluator<N>,
  ...kinds: N['kind'][]
): [ts.SyntaxKind, Evaluator<ts.Expression>][] {
  // The table gives an evaluator only nodes of its own kinds.
  return kinds.map((kind) => [kind, evaluator as Evaluator<ts.Expression>]);
}

const EVALUATORS = new Map([
  ...on<ts.Identifier>(evaluateName, SyntaxKind.Identifier),
  ...on<ts.NumericLiteral>((_, node) => known(Number(node.text)), SyntaxKind.NumericLiteral),
  ...on<ts.BigIntLiteral>(
    (_, node) => known(BigInt(node.text.slice(0, -1))),
    SyntaxKind.BigIntLiteral,
  ),
  ...on<ts.StringLiteralLike>(
    (_, node) => known(node.text),
    SyntaxKind.StringLiteral,
    SyntaxKind.NoSubstitutionTemplateLiteral,
  ),
  ...on(() => known(true), SyntaxKind.TrueKeyword),
  ...on(() => known(false), SyntaxKind.FalseKeyword),
  ...on(() => known(null), SyntaxKind.NullKeyword),
  ...on(() => UNDEFINED, SyntaxKind.OmittedExpression),
  ...on<Wrapper>((cx, node) => evaluate(cx, node.expression), ...WRAPPERS),
  ...on(evaluateBinary, SyntaxKind.BinaryExpression),
  ...on(evaluatePrefix, SyntaxKind.PrefixUnaryExpression),
  ...on(evaluateConditional, SyntaxKind.ConditionalExpression),
  ...on(evaluateMember, SyntaxKind.PropertyAccessExpression, SyntaxKind.ElementAccessExpression),
  ...on(evaluateTemplate, SyntaxKind.TemplateExpression),
  ...on(instantiate, SyntaxKind.ExpressionWithTypeArguments),
  ...on<ts.ArrowFunction | ts.FunctionExpression>(
    (cx, node) => ({ kind: 'closure', node, scope: cx.scope }),
    SyntaxKind.ArrowFunction,
    SyntaxKind.FunctionExpression,
  ),
  ...on<ts.TypeOfExpression>(
    (cx, node) => dispatch(cx, evaluate(cx, node.expression), (value) => known(typeOf(cx, value))),
    SyntaxKind.TypeOfExpression,
  ),
  ...on<ts.VoidExpression>(
    (cx, node) => (evaluateUnused(cx, node.expression), UNDEFINED),
    SyntaxKind.VoidExpression,
  ),
  // These modules import this one, so their functions may not exist until the first call.
  ...on<ts.PostfixUnaryExpression>(
    (cx, node) => evaluateIncrement(cx, node),
    SyntaxKind.PostfixUnaryExpression,
  ),
  ...on<ts.CallExpression>((cx, node) => evaluateCall(cx, node), SyntaxKind.CallExpression),
  ...on<ts.NewExpression>((cx, node) => evaluateNew(cx, node), SyntaxKind.NewExpression),
  ...on<ts.ObjectLiteralExpression>(
    (cx, node) => objectLiteral(cx, node),
    SyntaxKind.ObjectLiteralExpression,
  ),
  ...on<ts.ArrayLiteralExpression>(
    (cx, node) => arrayLiteral(cx, node),
    SyntaxKind.ArrayLiteralExpression,
  ),
]);

function evaluateName(cx: Context, node: ts.Identifier): Value {
  const value = nameValue(cx, cx.project.names.value(node), node.text);
  noteType(cx, node, value);
  return value;
}

function evaluateConditional(cx: Context, node: ts.ConditionalExpression): Value {
  const test = condition(cx, node.condition);
  return branch(
    cx,
    test,
    () => evaluate(cx, node.whenTrue),
    () => evaluate(cx, node.whenFalse),
  );
}

function evaluateTemplate(cx: Context, node: ts.TemplateExpression): Value {
  const parts = node.templateSpans.flatMap(({ expression, literal }) => [
    hold(cx, 'shown', evaluate(cx, expression)),
    known(literal.text),
  ]);
  return concatenate(cx, [known(node.head.text), ...parts]);
}

function instantiate(cx: Context, node: ts.ExpressionWithTypeArguments): Value {
  const generic = evaluate(cx, node.expression);
  if (generic.kind !== 'closure') return mismatch(cx, generic, 'a generic function');
  return { ...generic, typeArguments: typeArgumentsOf(cx, node) };
}

/** Remembers the number type of a name in the module being compiled, for an editor. */
export function noteType(cx: Context, name: ts.Identifier, value: Value): void {
  if (value.kind === 'numeric' && !cx.comptime) cx.inferred.push([name, typeName(value)]);
}

export function nameValue(cx: Context, entity: Entity, name: string): Value {
  if (entity.kind === 'unresolved')
    cx.fail(
      'noSource',
      `'${name}' comes from '${entity.from}', where the build finds no source for it.`,
    );
  if (entity.kind !== 'declared') return intrinsicValue(cx, entity);
  const declaration = entity.nodes[0]!;
  const cell = findCell(cx, declaration);
  if (
    cell?.born.region.host &&
    cell.born.region !== cx.region &&
    isChangedByClosure(cx, declaration, cell.value)
  )
    cx.fail(
      'capture',
      `'${name}' is not a compile-time constant: a function that the host can call changes it.`,
    );
  return cell ? readCell(cx, cell) : declaredValue(cx, entity, name);
}

function typeOf(cx: Context, value: Value): string {
  requireExistence(cx, value);
  if (value.kind === 'static') return typeof value.value;
  if (value.kind === 'text') return 'string';
  if (value.kind === 'closure' || value.kind === 'intrinsic') return 'function';
  if (value.kind !== 'numeric' || value.components.length > 1) return 'object';
  return value.scalar === 'boolean' ? 'boolean' : isWide(value.scalar) ? 'bigint' : 'number';
}

type MemberNode = ts.PropertyAccessExpression | ts.ElementAccessExpression;

export function evaluateKey(cx: Context, node: MemberNode): Value {
  if (ts.isPropertyAccessExpression(node)) return known(node.name.text);
  return evaluate(cx, node.argumentExpression);
}

/** Applies `action` unless an optional chain ends here. */
export function unlessMissing(
  cx: Context,
  node: ts.Node,
  value: Value,
  action: (value: Value) => Value,
): Value {
  if (!ts.isOptionalChain(node)) return action(value);
  return dispatch(cx, value, (option) => (isNullish(option) ? UNDEFINED : action(option)));
}

function evaluateMember(cx: Context, node: MemberNode): Value {
  return unlessMissing(cx, node, evaluate(cx, node.expression), (base) => {
    const [object, key] = new Operands(cx).add(base).add(evaluateKey(cx, node)).finish();
    return member(cx, object!, key!);
  });
}

function evaluatePrefix(cx: Context, node: ts.PrefixUnaryExpression): Value {
  const { operator, operand } = node;
  if (operator === SyntaxKind.PlusPlusToken || operator === SyntaxKind.MinusMinusToken)
    return evaluateIncrement(cx, node);
  if (operator === SyntaxKind.ExclamationToken)
    return logicalNot(cx, fromCondition(condition(cx, operand)));
  if (
    operator === SyntaxKind.MinusToken &&
    ts.isNumericLiteral(operand) &&
    Number(operand.text) === 0
  )
    return { ...known(-0), fraction: true };
  const op =
    operator === SyntaxKind.PlusToken ? '+' : operator === SyntaxKind.MinusToken ? '-' : '~';
  return applyUnary(cx, op, evaluate(cx, operand));
}

/** An expression of which only the truth matters, so that `n && ok` needs no common type. */
export function condition(cx: Context, expression: ts.Expression): Expression {
  const node = unwrap(expression);
  const op = ts.isBinaryExpression(node) && ts.tokenToString(node.operatorToken.kind);
  if (!ts.isBinaryExpression(node) || (op !== '&&' && op !== '||')) {
    const value = evaluate(cx, node);
    return cx.at(node, () => truth(cx, value));
  }
  const outer = cx.enter(node);
  const left = condition(cx, node.left);
  const right = (): Value => fromCondition(condition(cx, node.right));
  const decided = (): Value => known(op === '||');
  const value = op === '&&' ? branch(cx, left, right, decided) : branch(cx, left, decided, right);
  cx.leave(outer);
  return truth(cx, value);
}

/** `left && right()`, `left || right()` or `left ?? right()`. */
export function shortCircuit(cx: Context, op: string, given: Value, right: () => Value): Value {
  if (op === '??') return dispatch(cx, given, (option) => (isNullish(option) ? right() : option));
  const isBoolean = given.kind === 'numeric' && given.scalar === 'boolean';
  const left = isBoolean ? given : hold(cx, 'left', given);
  const decided = (): Value => (isBoolean ? known(op === '||') : left);
  const test = truth(cx, left);
  const value = op === '&&' ? branch(cx, test, right, decided) : branch(cx, test, decided, right);
  return test.kind === 'constant' ? typedBeside(cx, value, left) : value;
}

/** Evaluates for the effects alone, of which a bad index is one. */
export function evaluateUnused(cx: Context, expression: ts.Expression): void {
  const node = unwrap(expression);
  const value = evaluate(cx, expression);
  // The result of a change is not a read of its own.
  const isChange =
    ts.isPostfixUnaryExpression(node) ||
    (ts.isBinaryExpression(node) && isAssignment(node.operatorToken.kind));
  if (!isChange) cx.at(node, () => requireExistence(cx, value));
}

function evaluateBinary(cx: Context, node: ts.BinaryExpression): Value {
  const { kind } = node.operatorToken;
  if (isAssignment(kind)) return evaluateAssignment(cx, node);
  const op = ts.tokenToString(kind)!;
  if (op === 'instanceof') return refuseSyntax(cx, node.operatorToken);
  if (op === ',') return (evaluateUnused(cx, node.left), evaluate(cx, node.right));
  const first = evaluate(cx, node.left);
  if (op === '&&' || op === '||' || op === '??')
    return shortCircuit(cx, op, first, () => evaluate(cx, node.right));
  const [left, right] = new Operands(cx).add(first).add(evaluate(cx, node.right)).finish();
  if (op === '*' || op === '%') checkOverflow(cx, node, left!, right!);
  const verdict = op === '-' && verdictOf(cx, node, left!, right!);
  if (verdict) return verdict;
  if (isOperator(op)) return applyBinary(cx, op, left!, right!);
  const key = String(requireStatic(cx, left!, "The left side of 'in'").value);
  return dispatch(cx, right!, (object) => known(hasKey(cx, object, key)));
}
