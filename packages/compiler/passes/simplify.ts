/** Folds constants, forwards copies, and tidies the control flow that inlining leaves. */
import type { Block, Expression, Label, Statement, StatementOf, Variable } from '../ir/nodes.ts';
import { assignedVariables, endsInJump, isJump, jumpsTo } from '../ir/queries.ts';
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
  /** The labels that some `break` seen so far leaves. */
  private readonly left = new Set<Label>();

  constructor(
    body: Block,
    private readonly keepLoads: boolean,
  ) {
    this.assigned = assignedVariables(body);
  }

  readonly block = (block: Block): Block => {
    if (block.length === 0) return block;
    const result: Statement[] = [];
    this.appendAll(result, block);
    const isSame = result.length === block.length && result.every((node, at) => node === block[at]);
    return isSame ? block : result;
  };

  private readonly expression = (node: Expression): Expression => {
    const { kind } = node;
    if (kind === 'read') return this.known.get(node.variable) ?? node;
    if (kind === 'constant' || kind === 'input') return node;
    return fold(mapOperands(node, this.expression), this.keepLoads);
  };

  /** Returns whether control can go on after the statements. */
  private appendAll(result: Statement[], block: Block): boolean {
    for (let at = 0; at < block.length; at++)
      if (!this.append(result, mapExpressions(block[at]!, this.expression))) return false;
    return true;
  }

  private append(result: Statement[], node: Statement): boolean {
    switch (node.kind) {
      case 'let': {
        const { variable, value } = node;
        const isFixed =
          value.kind === 'constant' ||
          (value.kind === 'read' && !this.assigned.has(value.variable));
        if (isFixed && !this.assigned.has(variable)) this.known.set(variable, value);
        else result.push(node);
        return true;
      }
      case 'assign':
        if (node.value.kind !== 'read' || node.value.variable !== node.variable)
          appendJoined(result, node);
        return true;
      case 'if':
        if (node.condition.kind === 'constant')
          return this.appendAll(result, node.condition.value ? node.then : node.otherwise);
        result.push(mapBlocks(node, this.block));
        return true;
      case 'block': {
        let body = this.block(node.body);
        if (this.left.has(node.label)) {
          body = withoutFinalBreaks(body, node.label, 0);
          if (jumpsTo(body, 'break', node.label)) {
            result.push(mapBlocks(node, () => body));
            return true;
          }
        }
        for (const inner of body) appendJoined(result, inner);
        return !endsInJump(body);
      }
      case 'loop': {
        const body = this.block(node.body);
        const first = body[0];
        if (first?.kind !== 'break' || first.label !== node.label)
          result.push(mapBlocks(node, (inner) => (inner === node.body ? body : this.block(inner))));
        return true;
      }
      default:
        if (node.kind === 'break') this.left.add(node.label);
        result.push(mapBlocks(node, this.block));
        return !isJump(node);
    }
  }
}

/** Joins `let x = 0; x = e` into `let x = e`. */
function appendJoined(block: Statement[], node: Statement): void {
  const last = node.kind === 'assign' ? block.at(-1) : undefined;
  if (
    node.kind === 'assign' &&
    last?.kind === 'let' &&
    last.variable === node.variable &&
    last.value.kind === 'constant' &&
    !readsItself(node)
  ) {
    const { variable, value, span } = node;
    block[block.length - 1] = { kind: 'let', variable, value, span };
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
  for (let position = 0; position < block.length; position++) {
    const node = block[position]!;
    // A way out for a rare case is best left as it is, off the main line.
    if (node.kind !== 'if' || (node.unlikely && leaves(node.then))) continue;
    if (position < block.length - 1 && !leaves(node.then) && !leaves(node.otherwise)) continue;
    const rest = block.slice(position + 1);
    const finish = (branch: Block): Block => tidy(leaves(branch) ? branch : [...branch, ...rest]);
    return [...block.slice(0, position), mapBlocks(node, finish)];
  }
  return leaves(block) ? block.slice(0, -1) : block;
}
