/** IR constructors that fold constants, so that typed constants stay known at compile time. */
import * as ir from '../../../compiler/ir/expressions.ts';
import type { BinaryOp, CompareOp, Expression, Literal } from '../../../compiler/ir/nodes.ts';
import type { ValueKind } from '../../../compiler/ir/types.ts';
import { fold } from '../../../compiler/passes/fold.ts';

export function binary(op: BinaryOp, left: Expression, right: Expression | Literal): Expression {
  return fold(ir.binary(op, left, right), true);
}

export function compare(op: CompareOp, left: Expression, right: Expression | Literal): Expression {
  return fold(ir.compare(op, left, right), true);
}

export function convert(to: ValueKind, operand: Expression): Expression {
  return fold(ir.convert(to, operand), true);
}

export function negative(operand: Expression): Expression {
  return fold(ir.unary('neg', operand), true);
}

export function not(operand: Expression): Expression {
  return fold(ir.not(operand), true);
}

export function select(condition: Expression, yes: Expression, no: Expression): Expression {
  if (yes.type.scalar !== 'boolean') return fold(ir.select(condition, yes, no), true);
  if (no.kind === 'constant')
    return no.value ? binary('or', not(condition), yes) : binary('and', condition, yes);
  if (yes.kind === 'constant')
    return yes.value ? binary('or', condition, no) : binary('and', not(condition), no);
  return fold(ir.select(condition, yes, no), true);
}
