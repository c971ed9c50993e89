/** Which loops go on or end by what they find in memory. */
import type { Block, Label, StatementOf } from '../ir/nodes.ts';
import { containing, exitCondition, isJump } from '../ir/queries.ts';
import { blocksOf, walkOwnExpressions } from '../ir/traverse.ts';
import { I32 } from '../ir/types.ts';
import { negate } from '../passes/fold.ts';
import { Dependents } from './dependents.ts';
import { changedBy } from './usage.ts';

const holdsJump = containing(isJump);

/** The loops whose end may depend on memory, other than those that count up to a bound. */
export function steeredLoops(body: Block): Set<Label> {
  const dependents = new Dependents<object>();
  const memory = {};
  const loops: { label: Label; jumps: object }[] = [];

  /** `runs` stands for whether the block runs, and `jumps` for whether a jump in it is taken. */
  function visit(block: Block, runs: object, jumps: object): void {
    for (const node of block) {
      const own = node.kind === 'let' || node.kind === 'assign' ? node.variable : {};
      walkOwnExpressions(node, (part) => {
        if (part.kind === 'load') dependents.add(memory, own);
        else if (part.kind === 'read') dependents.add(part.variable, own);
      });
      if (node.kind === 'assign') dependents.add(runs, own);
      if (node.kind === 'atomic' && node.result) dependents.add(memory, node.result);
      if (blocksOf(node).length === 0) continue;
      const inner = { runs: {}, jumps: {} };
      dependents.add(own, inner.runs);
      dependents.add(runs, inner.runs);
      dependents.add(inner.jumps, jumps);
      if (node.kind !== 'if') dependents.add(inner.jumps, inner.runs);
      else if (holdsJump(node)) dependents.add(own, jumps);
      if (node.kind === 'loop' && !countsUp(node))
        loops.push({ label: node.label, jumps: inner.jumps });
      for (const nested of blocksOf(node)) visit(nested, inner.runs, inner.jumps);
    }
  }

  visit(body, {}, {});
  const steered = dependents.takeFrom(memory);
  return new Set(loops.filter(({ jumps }) => steered.has(jumps)).map(({ label }) => label));
}

/** `for (…; i < bound; i += step)` with a positive step ends whatever the bound is. */
function countsUp(loop: StatementOf<'loop'>): boolean {
  const exit = exitCondition(loop);
  const test = exit && negate(exit);
  if (test?.kind !== 'compare' || test.op !== 'lt') return false;
  if (test.left.kind !== 'read' || test.left.type !== I32) return false;
  const counter = test.left.variable;
  const [step, ...others] = loop.continuing;
  if (step?.kind !== 'assign' || step.variable !== counter) return false;
  if (step.value.kind !== 'binary' || step.value.op !== 'add') return false;
  const { left, right } = step.value;
  const isPositive =
    right.kind === 'constant'
      ? Number(right.value) > 0
      : right.kind === 'input' && (right.slot.kind === 'group' || right.slot.kind === 'range');
  return (
    isPositive &&
    left.kind === 'read' &&
    left.variable === counter &&
    ![...loop.body, ...others].some((node) => changedBy(node).has(counter))
  );
}
