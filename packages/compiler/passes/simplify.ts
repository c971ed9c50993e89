/** Folds constants, forwards copies, and tidies the control flow that inlining leaves. */
import type { Block, Expression, Label, Statement, StatementOf, Variable } from '../ir/nodes.ts';
import { assignedVariables, isJump, jumpsTo } from '../ir/queries.ts';
import { mapBlocks, mapExpressions, mapOperands, someExpression } from '../ir/traverse.ts';
import { removeDeadCode } from './dead-code.ts';
import { fold } from './fold.ts';

/** How many early exits in a row become nested branches. C compilers limit nesting. */
const MOST_NESTED_EXITS = 12;

/** With `keepLoads`, a load that has yet to get its check is never dropped. */
export function simplify(body: Block, keepLoads: boolean): Block {
  return removeDeadCode(new Simplifier(body, keepLoads).block(body), keepLoads);
}

class Simplifier {
  private readonly assigned: ReadonlySet<Variable>;
  private readonly known = new Map<Variable, Expression>();

  constructor(
    body: Block,
    private readonly keepLoads: boolean,
  ) {
    this.assigned = assignedVariables(body);
  }

  readonly block = (block: Block): Block => {
    const result: Statement[] = [];
    for (const original of block) {
      for (const node of this.statement(mapExpressions(original, this.expression))) {
        append(result, node);
        if (isJump(node)) return result;
      }
    }
    return result;
  };

  private readonly expression = (node: Expression): Expression => {
    if (node.kind === 'read') return this.known.get(node.variable) ?? node;
    return fold(mapOperands(node, this.expression), this.keepLoads);
  };

  private statement(node: Statement): Block {
    switch (node.kind) {
      case 'let': {
        const { variable, value } = node;
        const isFixed =
          value.kind === 'constant' ||
          (value.kind === 'read' && !this.assigned.has(value.variable));
        if (!isFixed || this.assigned.has(variable)) return [node];
        this.known.set(variable, value);
        return [];
      }
      case 'assign':
        return node.value.kind === 'read' && node.value.variable === node.variable ? [] : [node];
      case 'if':
        if (node.condition.kind !== 'constant') return [mapBlocks(node, this.block)];
        return this.block(node.condition.value ? node.then : node.otherwise);
      case 'block': {
        const body = withoutFinalBreaks(this.block(node.body), node.label, 0);
        return jumpsTo(body, 'break', node.label) ? [{ ...node, body }] : body;
      }
      case 'loop': {
        const body = this.block(node.body);
        const first = body[0];
        if (first?.kind === 'break' && first.label === node.label) return [];
        return [{ ...node, body, continuing: this.block(node.continuing) }];
      }
      default:
        return [mapBlocks(node, this.block)];
    }
  }
}

/** Joins `let x = 0; x = e` into `let x = e`. */
function append(block: Statement[], node: Statement): void {
  const last = block.at(-1);
  if (
    node.kind === 'assign' &&
    last?.kind === 'let' &&
    last.variable === node.variable &&
    last.value.kind === 'constant' &&
    !readsItself(node)
  ) {
    block[block.length - 1] = { ...node, kind: 'let' };
  } else {
    block.push(node);
  }
}

function readsItself({ variable, value }: StatementOf<'assign'>): boolean {
  return someExpression(value, (node) => node.kind === 'read' && node.variable === variable);
}

/** Turns `if (c) { a; break } b; break`, as an inlined helper has it, into `if (c) a else b`. */
function withoutFinalBreaks(block: Block, label: Label, depth: number): Block {
  const leaves = (inner: Block): boolean => {
    const last = inner.at(-1);
    return last?.kind === 'break' && last.label === label;
  };
  if (depth > MOST_NESTED_EXITS) return block;
  const tidy = (inner: Block): Block => withoutFinalBreaks(inner, label, depth + 1);
  for (const [position, node] of block.entries()) {
    if (node.kind !== 'if') continue;
    if (position < block.length - 1 && !leaves(node.then) && !leaves(node.otherwise)) continue;
    const rest = block.slice(position + 1);
    const finish = (branch: Block): Block => tidy(leaves(branch) ? branch : [...branch, ...rest]);
    return [...block.slice(0, position), mapBlocks(node, finish)];
  }
  return leaves(block) ? block.slice(0, -1) : block;
}
