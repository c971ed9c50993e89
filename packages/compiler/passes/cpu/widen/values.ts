/** Expressions for all lanes. A value with a known stride is held as its first lane alone. */
import { VARYING, type Stride } from '../../../analysis/stride.ts';
import type { Builder } from '../../../ir/builder.ts';
import {
  binary,
  constant,
  convert,
  inexact,
  pack,
  read,
  select,
  splat,
} from '../../../ir/expressions.ts';
import type { Expression, ExpressionOf, Variable } from '../../../ir/nodes.ts';
import { mapOperands, rewriter } from '../../../ir/traverse.ts';
import { isIndexType, valueType, type ValueType } from '../../../ir/types.ts';
import type { CpuContext } from '../context.ts';
import { divideByUniform } from './division.ts';
import type { Masks } from './masks.ts';

export class Values {
  readonly lanes: number;
  private readonly variables = new Map<Variable, Variable>();

  constructor(
    readonly builder: Builder,
    readonly masks: Masks,
    readonly context: CpuContext,
    private readonly analysed: (node: Expression) => Stride,
    private readonly load: (node: ExpressionOf<'load'>) => Expression,
  ) {
    this.lanes = context.lanes;
  }

  strideOf(node: Expression): Stride {
    return node.type.lanes > 1 ? VARYING : this.analysed(node);
  }

  /** Evaluates a varying value now. The result can stand in for it in scalar code. */
  hold(node: Expression): Expression {
    return this.strideOf(node) === VARYING ? this.builder.share('value', this.vector(node)) : node;
  }

  wide({ scalar }: ValueType): ValueType {
    return valueType(scalar, this.lanes);
  }

  /** The widened code's variable for one that the scalar code declares. */
  define(variable: Variable): Variable {
    const varies = this.strideOf(read(variable)) === VARYING;
    const widened = {
      name: variable.name,
      type: varies ? this.wide(variable.type) : variable.type,
    };
    this.variables.set(variable, widened);
    return widened;
  }

  /** A variable from outside the item stands for itself. */
  variable(variable: Variable): Variable {
    return this.variables.get(variable) ?? variable;
  }

  /** The first lane of a value whose stride is known. That lane need not be running. */
  readonly first = rewriter((node) => {
    if (node.kind !== 'read') return inexact(node);
    const widened = this.variables.get(node.variable);
    return widened ? read(widened) : node;
  });

  /** Lane `lane` of a value whose stride is known. */
  at(root: Expression, lane: Expression): Expression {
    const stride = this.strideOf(root) as number;
    if (stride === 0) return this.first(root);
    return binary('add', this.first(root), binary('mul', convert(root.type.scalar, lane), stride));
  }

  readonly vector = (node: Expression): Expression => {
    const stride = this.strideOf(node);
    if (stride !== VARYING) {
      const first = splat(this.first(node), this.lanes);
      if (stride === 0) return first;
      const steps = Array.from({ length: this.lanes }, (_, at) => constant(node.type, at * stride));
      return binary('add', first, pack(steps));
    }
    if (node.kind === 'read') return read(this.variable(node.variable));
    if (node.kind === 'load') return this.load(node);
    if (node.kind === 'select')
      return select(
        this.cheapest(node.condition),
        this.vector(node.whenTrue),
        this.vector(node.whenFalse),
      );
    if (node.kind === 'binary' && (node.op === 'rawDiv' || node.op === 'rawRem'))
      return this.divide(node);
    if (node.kind === 'binary')
      return binary(node.op, this.vector(node.left), this.vector(node.right));
    return { ...mapOperands(node, this.vector), type: this.wide(node.type) };
  };

  /** One lane if the value is uniform, and otherwise all. */
  cheapest(node: Expression): Expression {
    return this.strideOf(node) === 0 ? this.first(node) : this.vector(node);
  }

  private divide({ op, type, left, right }: ExpressionOf<'binary'>): Expression {
    const dividend = this.vector(left);
    const divisor = this.cheapest(right);
    if (divisor.type.lanes > 1) {
      const mask = this.masks.current;
      return binary(
        op,
        dividend,
        mask ? select(mask, divisor, constant(divisor.type, 1)) : divisor,
      );
    }
    // A compiler of C does this itself for a constant, but WebAssembly has no division of vectors.
    const pays = divisor.kind !== 'constant' || this.context.nativeLanes < this.lanes;
    if (pays && isIndexType(type) && this.context.enabled('uniform-division'))
      return divideByUniform(this.builder, op === 'rawRem', dividend, divisor);
    return binary(op, dividend, splat(divisor, this.lanes));
  }
}
