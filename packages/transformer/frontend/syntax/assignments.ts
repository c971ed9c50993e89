/** `=`, compound assignment, `++` and `--`. */
import ts from 'typescript';
import type { Context } from '../context.ts';
import { unwrap, wrapped } from '../source/nodes.ts';
import { readCell, writeCell } from '../values/cells.ts';
import { hold, Operands, share } from '../values/holding.ts';
import { member, setMember } from '../values/members.ts';
import { applyBinary } from '../values/operators.ts';
import { isOperator } from '../values/static-operators.ts';
import { known, staticOf, type Cell, type Value } from '../values/value.ts';
import { evaluate, evaluateKey, nameValue, noteType, shortCircuit } from './expressions.ts';
import { findCell } from './host.ts';
import { assignPattern } from './patterns.ts';

/** Whether nothing reads an expression's value. */
function isDiscarded(expression: ts.Node): boolean {
  const node = wrapped(expression);
  const { parent } = node;
  if (ts.isForStatement(parent)) return parent.condition !== node;
  if (ts.isBinaryExpression(parent) && parent.operatorToken.kind === ts.SyntaxKind.CommaToken)
    return parent.left === node || isDiscarded(parent);
  return ts.isExpressionStatement(parent);
}

function cellOf(cx: Context, name: ts.Identifier): Cell {
  const entity = cx.project.names.value(name);
  const declaration = entity.kind === 'declared' ? entity.nodes[0]! : undefined;
  const cell = declaration && findCell(cx, declaration);
  if (cell && cx.project.isAssigned(declaration)) return cell;
  cx.node = name;
  if (!cell) nameValue(cx, entity, name.text);
  return cx.fail(
    'readOnly',
    `'${name.text}' is a constant.`,
    "Declare a variable with 'let' in the kernel.",
  );
}

/**
 * Assigns what `compute` gives, and returns that. `compute` may call `current` first, to read the
 * target. The target's own operands are evaluated before either.
 */
export function assignTo(
  cx: Context,
  expression: ts.Expression,
  compute: (current: () => Value, write: (value: Value) => Value) => Value,
  isUsed: boolean,
): Value {
  const target = unwrap(expression);
  if (ts.isIdentifier(target)) {
    const cell = cellOf(cx, target);
    return compute(
      () => readCell(cx, cell),
      (given) => {
        const value = isUsed ? hold(cx, 'assigned', given) : given;
        writeCell(cx, cell, value);
        if (cell.place?.type.kind === 'scalar') noteType(cx, target, readCell(cx, cell));
        return isUsed && cell.type ? readCell(cx, cell) : value;
      },
    );
  }
  if (ts.isArrayLiteralExpression(target) || ts.isObjectLiteralExpression(target)) {
    const refuse = (): never => cx.fail('syntax', "A pattern can be assigned with '=' only.");
    return compute(refuse, (value) => assignPattern(cx, target, value));
  }
  if (!ts.isPropertyAccessExpression(target) && !ts.isElementAccessExpression(target))
    return cx.at(target, () => cx.fail('syntax', 'This cannot be assigned to.'));
  const location = new Operands(cx)
    .add(evaluate(cx, target.expression))
    .add(evaluateKey(cx, target));
  let operands = location;
  return compute(
    () => {
      const [object, key] = location.finish().map((value) => share(cx, 'at', value));
      operands = new Operands(cx).add(object!).add(key!);
      return cx.at(target, () => member(cx, object!, key!));
    },
    (given) => {
      const value = isUsed ? hold(cx, 'assigned', given) : given;
      const [object, key] = operands.finish();
      cx.at(target, () => setMember(cx, object!, key!, value));
      return value;
    },
  );
}

export function evaluateAssignment(cx: Context, node: ts.BinaryExpression): Value {
  const op = ts.tokenToString(node.operatorToken.kind)!.slice(0, -1);
  const right = (): Value => evaluate(cx, node.right);
  const isUsed = !isDiscarded(node);
  if (op === '') return assignTo(cx, node.left, (_, write) => write(right()), isUsed);
  if (isOperator(op)) {
    const compute = (current: () => Value, write: (value: Value) => Value): Value => {
      const first = current();
      const [a, b] = new Operands(cx).add(first).add(right()).finish();
      return write(applyBinary(cx, op, a!, b!));
    };
    return assignTo(cx, node.left, compute, isUsed);
  }
  // The write happens inside a branch, so the target's operands are settled before it.
  const target = unwrap(node.left);
  if (!ts.isPropertyAccessExpression(target) && !ts.isElementAccessExpression(target))
    return assignTo(
      cx,
      target,
      (current, write) => shortCircuit(cx, op, current(), () => write(right())),
      true,
    );
  const object = hold(cx, 'at', evaluate(cx, target.expression));
  const key = hold(cx, 'at', evaluateKey(cx, target));
  return shortCircuit(
    cx,
    op,
    cx.at(target, () => member(cx, object, key)),
    () => {
      const value = hold(cx, 'assigned', right());
      cx.at(target, () => setMember(cx, object, key, value));
      return value;
    },
  );
}

export function evaluateIncrement(
  cx: Context,
  node: ts.PrefixUnaryExpression | ts.PostfixUnaryExpression,
): Value {
  const op = node.operator === ts.SyntaxKind.PlusPlusToken ? '+' : '-';
  const isUsed = !isDiscarded(node);
  const givesOld = isUsed && ts.isPostfixUnaryExpression(node);
  const compute = (current: () => Value, write: (value: Value) => Value): Value => {
    const old = givesOld ? hold(cx, 'before', current()) : current();
    const one = known(typeof staticOf(old)?.value === 'bigint' ? 1n : 1);
    const result = write(applyBinary(cx, op, old, one));
    return givesOld ? old : result;
  };
  return assignTo(cx, node.operand, compute, isUsed && !givesOld);
}
