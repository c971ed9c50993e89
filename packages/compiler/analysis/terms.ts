/** Expressions made unique, so that `===` tells whether two compute the same thing. */
import { inexact } from '../ir/expressions.ts';
import { slotKey } from '../ir/slots.ts';
import type { Expression } from '../ir/nodes.ts';
import { mapOperands, operandsOf } from '../ir/traverse.ts';

export class Terms {
  private readonly byKey = new Map<unknown, Expression>();
  private readonly terms = new Set<Expression>();
  private readonly numbers = new Map<object, number>();

  /** The one term equal to `root`. Every load is a term of its own, since memory changes. */
  readonly of = (root: Expression): Expression => {
    if (root.kind === 'read') return this.byKey.get(root.variable) ?? this.add(root.variable, root);
    if (this.terms.has(root)) return root;
    const node = mapOperands(root, this.of);
    const key = this.keyOf(node);
    if (key !== undefined) return this.byKey.get(key) ?? this.add(key, inexact(node));
    // The same node may occur again after memory has changed, so the term is a copy.
    const term = { ...node };
    this.terms.add(term);
    return term;
  };

  /** Equal for the same object, for use in keys. */
  numberOf(thing: object): number {
    let number = this.numbers.get(thing);
    if (number === undefined) this.numbers.set(thing, (number = this.numbers.size));
    return number;
  }

  private add(key: unknown, term: Expression): Expression {
    this.byKey.set(key, term);
    this.terms.add(term);
    return term;
  }

  private keyOf(node: Expression): string | undefined {
    switch (node.kind) {
      case 'constant':
        return `${node.type.scalar} ${Object.is(node.value, -0) ? '-0' : node.value}`;
      case 'binary':
      case 'compare':
        return `${this.numberOf(node.left)}${node.op}${this.numberOf(node.right)}`;
      case 'convert':
      case 'bitcast':
        return `${node.kind}${this.numberOf(node.operand)}${node.type.scalar}`;
      case 'input':
        return `${slotKey(node.slot)} ${node.type.scalar}`;
      case 'unary':
        return `${node.op}${this.numberOf(node.operand)}`;
      case 'id':
      case 'thread':
        return `${node.kind} ${node.id} ${node.axis}`;
      case 'select':
      case 'call': {
        const operands = operandsOf(node).map((operand) => this.numberOf(operand));
        return `${node.kind === 'call' ? node.name : '?'} ${node.type.scalar} ${operands.join()}`;
      }
      default:
        return undefined;
    }
  }
}
