/** Which variables may still be read, at the places where control can arrive from elsewhere. */
import type { Block, Expression, Label, Statement, Variable } from '../ir/nodes.ts';
import { walkOwnExpressions } from '../ir/traverse.ts';
import { declaredBy } from './usage.ts';

/** One bit for each tracked variable. */
export type VariableSet = bigint;

export interface Liveness {
  readonly bits: ReadonlyMap<Variable, VariableSet>;
  /** After each barrier and each statement that holds blocks. */
  readonly after: ReadonlyMap<Statement, VariableSet>;
  /** At the start of an `if`'s `otherwise`, or of a loop's `continuing`. */
  readonly second: ReadonlyMap<Statement, VariableSet>;
}

/** No statement may occur twice in `body`. Nothing is live outside it. */
export function analyseLiveness(body: Block, tracked: Iterable<Variable>): Liveness {
  const bits = new Map([...tracked].map((variable, bit) => [variable, 1n << BigInt(bit)]));
  const after = new Map<Statement, VariableSet>();
  const second = new Map<Statement, VariableSet>();
  const atBreak = new Map<Label, VariableSet>();
  const atContinue = new Map<Label, VariableSet>();

  function throughBlock(block: Block, out: VariableSet, final: boolean): VariableSet {
    let live = out;
    const use = (node: Expression): void => {
      const bit = node.kind === 'read' && bits.get(node.variable);
      if (bit) live |= bit;
    };
    for (let position = block.length - 1; position >= 0; position--) {
      const node = block[position]!;
      live = through(node, live, final);
      walkOwnExpressions(node, use);
    }
    return live;
  }

  function through(node: Statement, out: VariableSet, final: boolean): VariableSet {
    switch (node.kind) {
      case 'barrier':
        after.set(node, out);
        return out;
      case 'if':
      case 'check': {
        const otherwise = node.kind === 'if' ? throughBlock(node.otherwise, out, final) : out;
        after.set(node, out);
        second.set(node, otherwise);
        return (
          otherwise | throughBlock(node.kind === 'if' ? node.then : node.onFailure, out, final)
        );
      }
      case 'block':
        after.set(node, out);
        atBreak.set(node.label, out);
        return throughBlock(node.body, out, final);
      case 'loop': {
        after.set(node, out);
        atBreak.set(node.label, out);
        const round = (next: VariableSet, isFinal: boolean): VariableSet => {
          const continuing = throughBlock(node.continuing, next, isFinal);
          second.set(node, continuing);
          atContinue.set(node.label, continuing);
          return throughBlock(node.body, continuing, isFinal);
        };
        // One round finds the set at the head. Only the sets inside need a second.
        const live = round(0n, false);
        return final ? round(live, true) : live;
      }
      case 'break':
        return atBreak.get(node.label) ?? 0n;
      case 'continue':
        return atContinue.get(node.label) ?? 0n;
      case 'return':
        return 0n;
      default: {
        const written = node.kind === 'assign' ? node.variable : declaredBy(node);
        const bit = written && bits.get(written);
        return bit ? out & ~bit : out;
      }
    }
  }

  throughBlock(body, 0n, true);
  return { bits, after, second };
}
