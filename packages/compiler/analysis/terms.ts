/** Expressions made unique, so that `===` tells whether two compute the same thing. */
import { slotKey } from '../ir/interface.ts';
import type { Expression } from '../ir/nodes.ts';
import { mapOperands, operandsOf } from '../ir/traverse.ts';

export class Terms {
  private readonly byKey = new Map<string, Expression>();
  private readonly numbers = new Map<object, number>();
  private readonly terms = new Set<Expression>();

  /** The one term equal to `root`. Every load is a term of its own, since memory changes. */
  readonly of = (root: Expression): Expression => {
    if (this.terms.has(root)) return root;
    const node = mapOperands(root, this.of);
    const operands = operandsOf(node).map((operand) => this.numberOf(operand));
    const key = `${node.kind} ${node.type.scalar} ${this.detailOf(node)} ${operands.join()}`;
    let term = this.byKey.get(key);
    if (!term) {
      // A proof that holds in one place need not hold in another.
      term = node.kind === 'binary' ? { ...node, exact: false } : { ...node };
      this.byKey.set(key, term);
      this.terms.add(term);
    }
    return term;
  };

  /** Equal for the same object, for use in keys. */
  numberOf(thing: object): number {
    let number = this.numbers.get(thing);
    if (number === undefined) this.numbers.set(thing, (number = this.numbers.size));
    return number;
  }

  private detailOf(node: Expression): string | number {
    switch (node.kind) {
      case 'constant':
        return Object.is(node.value, -0) ? '-0' : String(node.value);
      case 'read':
        return this.numberOf(node.variable);
      case 'input':
        return slotKey(node.slot);
      case 'id':
      case 'thread':
        return `${node.id} ${node.axis}`;
      case 'unary':
      case 'binary':
      case 'compare':
        return node.op;
      case 'call':
        return node.name;
      case 'select':
      case 'convert':
      case 'bitcast':
        return '';
      default:
        return this.byKey.size;
    }
  }
}
