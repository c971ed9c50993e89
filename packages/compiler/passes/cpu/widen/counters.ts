/**
 * A counter that is read after a loop which lanes leave at different times varies, and so would every
 * index made from it. Inside the loop it need not: there a copy counts, and each exit hands it over.
 */
import type { Divergence } from '../../../analysis/divergence.ts';
import { changedBy, escapesOf } from '../../../analysis/usage.ts';
import { Cloner } from '../../../ir/clone.ts';
import { read } from '../../../ir/expressions.ts';
import type { Block, Statement, StatementOf, Variable } from '../../../ir/nodes.ts';
import {
  mapBlocks,
  mapStatements,
  rewriteStatements,
  walkAddresses,
} from '../../../ir/traverse.ts';

export function countInside({ body, blended, strideOf }: Divergence): Block {
  function visit(block: Block): Block {
    /** The variables that still have the constant value that they were declared with. */
    const starts = new Map<Variable, StatementOf<'let'>>();
    return mapStatements(block, (node) => {
      if (node.kind === 'let') {
        if (node.value.kind === 'constant') starts.set(node.variable, node);
        return node;
      }
      const inner = mapBlocks(node, visit);
      const steps = node.kind === 'loop' ? [...node.body, ...node.continuing] : [];
      const start = steps
        .map(
          (step) =>
            step.kind === 'assign' &&
            blended.has(step) &&
            isCount(step) &&
            starts.get(step.variable),
        )
        .find(Boolean);
      for (const variable of changedBy(node)) starts.delete(variable);
      return start && usesMemory(node) ? withCopy(inner, start) : inner;
    });
  }

  function isCount({ variable, value }: StatementOf<'assign'>): boolean {
    if (value.kind !== 'binary' || value.left.kind !== 'read') return false;
    return value.left.variable === variable && strideOf(value.right) === 0;
  }

  return visit(body);
}

function usesMemory(loop: Statement): boolean {
  let uses = false;
  walkAddresses([loop], () => (uses = true));
  return uses;
}

function withCopy(original: Statement, start: StatementOf<'let'>): Block {
  const copy = { ...start.variable };
  const [loop] = new Cloner(new Map([[start.variable, copy]])).block([original]);
  const handOver: Statement = { kind: 'assign', variable: start.variable, value: read(copy) };
  const leaving = mapBlocks(loop!, (block) => {
    const exits = new Set<Statement>(escapesOf(block));
    return rewriteStatements(block, (node) => {
      const staysInside =
        node.kind === 'continue' && loop?.kind === 'loop' && node.label === loop.label;
      return exits.has(node) && node.kind !== 'return' && !staysInside
        ? [{ ...handOver }, node]
        : node;
    });
  });
  return [{ ...start, variable: copy }, leaving];
}
