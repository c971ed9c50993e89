import type { Block, Expression, Variable } from '../../ir/nodes.ts';
import { blocksOf, expressionsOf, walkExpression } from '../../ir/traverse.ts';

export interface Lifetime {
  /** In the block that declares the variable, the position of the last statement that mentions it. */
  last: number;
  assigned: boolean;
}

export function lifetimesOf(body: Block): ReadonlyMap<Variable, Lifetime> {
  const lifetimes = new Map<Variable, Lifetime & { readonly cursor: { position: number } }>();
  const mention = (variable: Variable): Lifetime => {
    const lifetime = lifetimes.get(variable);
    if (!lifetime) throw new Error(`${variable.name} is used before it is declared.`);
    lifetime.last = lifetime.cursor.position;
    return lifetime;
  };
  const visitExpression = (node: Expression): void => {
    if (node.kind === 'read') mention(node.variable);
  };
  const visitBlock = (block: Block): void => {
    const cursor = { position: 0 };
    for (const node of block) {
      for (const root of expressionsOf(node)) walkExpression(root, visitExpression);
      if (node.kind === 'assign') mention(node.variable).assigned = true;
      const declared = node.kind === 'let' ? node.variable : node.kind === 'atomic' && node.result;
      if (declared) lifetimes.set(declared, { cursor, last: cursor.position, assigned: false });
      blocksOf(node).forEach(visitBlock);
      cursor.position++;
    }
  };
  visitBlock(body);
  return lifetimes;
}
