/**
 * A counter that is read after a loop which lanes leave at different times varies, and so would every
 * index made from it. Inside the loop it need not: there a copy counts, and each exit hands it over.
 */
import type { Divergence } from '../../../analysis/divergence.ts';
import { escapesOf } from '../../../analysis/usage.ts';
import { Cloner } from '../../../ir/clone.ts';
import { read } from '../../../ir/expressions.ts';
import type { Block, Statement, StatementOf } from '../../../ir/nodes.ts';
import { assignedVariables } from '../../../ir/queries.ts';
import { mapBlocks, rewriteStatements, walkAddresses } from '../../../ir/traverse.ts';

export function countInside({ body, blended, strideOf }: Divergence): Block {
  function visit(block: Block): Block {
    return block.flatMap((node, position): Block => {
      const inner = mapBlocks(node, visit);
      if (node.kind !== 'loop' || !usesMemory(node)) return [inner];
      for (const step of [...node.body, ...node.continuing]) {
        if (step.kind !== 'assign' || !blended.has(step) || !isCount(step)) continue;
        const start = block.slice(0, position).findLast((before) => sets(before, step));
        if (start?.kind === 'let' && start.value.kind === 'constant') return withCopy(inner, start);
      }
      return [inner];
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

function sets(node: Statement, { variable }: StatementOf<'assign'>): boolean {
  return node.kind === 'let' ? node.variable === variable : assignedVariables([node]).has(variable);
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
