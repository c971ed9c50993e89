/** Which variables may still be read, at the places where control can arrive from elsewhere. */
import type { Block, Expression, Label, Statement, Variable } from '../ir/nodes.ts';
import { blocksOf, walkOwnExpressions } from '../ir/traverse.ts';
import { declaredBy } from './usage.ts';

/** Whether a variable may still be read after a statement, or at the start of its second block. */
export type Liveness = (variable: Variable, place: Place, node: Statement) => boolean;

/** `second` is an `if`'s `otherwise`, or a loop's `continuing`. */
export type Place = 'after' | 'second';

/** One bit for each variable. Those that are never live together share one, to keep sets short. */
type VariableSet = bigint;

/** Where a variable can be live, counting statements in the order of the text. */
interface Range {
  readonly start: number;
  end: number;
  bit: VariableSet;
}

/**
 * Answers for the `tracked` variables, at barriers and at statements that hold blocks. No statement
 * may occur twice in `body`. Nothing is live outside it.
 */
export function analyseLiveness(body: Block, tracked: ReadonlySet<Variable>): Liveness {
  const { ranges, positions } = rangesOf(body, tracked);
  assignBits([...ranges.values()]);
  const after = new Map<Statement, VariableSet>();
  const second = new Map<Statement, VariableSet>();
  const atBreak = new Map<Label, VariableSet>();
  const atContinue = new Map<Label, VariableSet>();

  function throughBlock(block: Block, out: VariableSet, final: boolean): VariableSet {
    let live = out;
    const use = (node: Expression): void => {
      const bit = node.kind === 'read' && ranges.get(node.variable)?.bit;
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
        const bit = written && ranges.get(written)?.bit;
        return bit ? out & ~bit : out;
      }
    }
  }

  throughBlock(body, 0n, true);
  return (variable, place, node) => {
    const range = ranges.get(variable);
    const position = positions.get(node)!;
    if (!range || position < range.start || position > range.end) return false;
    return ((place === 'after' ? after : second).get(node)! & range.bit) !== 0n;
  };
}

function rangesOf(
  body: Block,
  tracked: ReadonlySet<Variable>,
): { ranges: Map<Variable, Range>; positions: Map<Statement, number> } {
  const ranges = new Map<Variable, Range>();
  const positions = new Map<Statement, number>();
  /** The open loops, with the ranges from outside that the next round may need. */
  const loops: { start: number; ranges: Set<Range> }[] = [];
  let position = 0;

  function mention(variable: Variable): void {
    const range = ranges.get(variable);
    if (!range) return;
    range.end = position;
    loops.find(({ start }) => start > range.start)?.ranges.add(range);
  }
  const mentionRead = (node: Expression): void => {
    if (node.kind === 'read') mention(node.variable);
  };

  function visit(block: Block): void {
    for (const node of block) {
      position++;
      walkOwnExpressions(node, mentionRead);
      const variable = declaredBy(node);
      if (variable) {
        if (tracked.has(variable))
          ranges.set(variable, { start: position, end: position, bit: 0n });
      } else if (node.kind === 'assign') {
        mention(node.variable);
      } else {
        positions.set(node, position);
        if (node.kind === 'loop') loops.push({ start: position, ranges: new Set() });
        blocksOf(node).forEach(visit);
        if (node.kind === 'loop') for (const range of loops.pop()!.ranges) range.end = position;
      }
    }
  }

  visit(body);
  return { ranges, positions };
}

/** `ranges` are in the order of their starts. */
function assignBits(ranges: readonly Range[]): void {
  const byEnd = ranges.toSorted((a, b) => a.end - b.end);
  const free: VariableSet[] = [];
  let ended = 0;
  let used = 0n;
  for (const range of ranges) {
    while (byEnd[ended]!.end < range.start) free.push(byEnd[ended++]!.bit);
    range.bit = free.pop() ?? 1n << used++;
  }
}
