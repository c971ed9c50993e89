/** For the `item` form: one test on a launch's arguments picks code without the checks it covers. */
import { declaredBy, usageOf, usualBlocks } from '../../analysis/usage.ts';
import { Cloner } from '../../ir/clone.ts';
import { AXES, binary, constant, int, launchInput, not, read } from '../../ir/expressions.ts';
import type { Block, Expression, Kernel, Statement, Variable } from '../../ir/nodes.ts';
import { hasBarrier, holdsBarrier } from '../../ir/queries.ts';
import { blocksOf, mapBlocks } from '../../ir/traverse.ts';
import { coverChecks, versionLoops } from './hoist-checks.ts';
import { arithmetic, wide, type Bounds } from './linear.ts';

/** A second copy is not worth its code if it keeps more than this share of the checks. */
const MOST_KEPT = 0.75;

export function versionChecks(kernel: Kernel): Kernel {
  if (countChecks(kernel.body) === 0) return kernel;
  const spans = launchSpans();
  const { before, passes, fast } = coverChecks(kernel.body, (leaf) =>
    leaf.kind === 'id' ? spans.get(`${leaf.id} ${leaf.axis}`) : undefined,
  );
  return { ...kernel, body: [...before, ...join(kernel.body, fast, passes)] };
}

function launchSpans(): Map<string, Bounds> {
  const from = (lowest: Expression, count: Expression): Bounds => ({
    isCoordinate: true,
    lowest: wide(lowest),
    highest: arithmetic('add', wide(lowest), arithmetic('sub', wide(count), 1)),
  });
  const spans = new Map<string, Bounds>();
  for (const axis of AXES) {
    const [range, group] = [launchInput('range', axis), launchInput('group', axis)];
    spans.set(`global ${axis}`, from(launchInput('offset', axis), range));
    spans.set(`local ${axis}`, from(int(0), group));
    spans.set(`group ${axis}`, from(int(0), binary('rawDiv', range, group)));
  }
  return spans;
}

/**
 * Chooses between two forms of a block separately for each run of statements between barriers.
 * PoCL miscompiles a barrier under a branch, so no barrier is ever put under this one.
 */
function join(checked: Block, fast: Block, passes: Expression): Block {
  const [runs, fastRuns] = [runsOf(checked), runsOf(fast)];
  // What the first run takes from outside, no run declares.
  const shared = new Set(runs.slice(1).flatMap((run) => usageOf(run).free));
  return runs.flatMap((run, at): Block => {
    const fastRun = fastRuns[at]!;
    if (hasBarrier(run)) {
      const fastBlocks = [...blocksOf(fastRun[0]!)];
      return [mapBlocks(run[0]!, (block) => join(block, fastBlocks.shift()!, passes))];
    }
    const checks = countChecks(run);
    if (checks === 0) return run;
    if (countChecks(fastRun) >= MOST_KEPT * checks) return versionLoops(run);
    const declarations: Statement[] = [];
    const otherwise = withOuterVariables(fastRun, shared, declarations);
    const then = new Cloner().block(withOuterVariables(run, shared, []));
    return [
      ...declarations,
      { kind: 'if', condition: not(passes), then, otherwise, unlikely: true },
    ];
  });
}

/** Runs without a barrier, some of them empty, alternating with single statements that hold one. */
function runsOf(block: Block): Statement[][] {
  const runs: Statement[][] = [[]];
  for (const node of block) {
    if (holdsBarrier(node)) runs.push([node], []);
    else runs.at(-1)!.push(node);
  }
  return runs;
}

/** Assigns the `shared` variables that the run declares, and adds their `let`s to `declarations`. */
function withOuterVariables(
  run: Block,
  shared: ReadonlySet<Variable>,
  declarations: Statement[],
): Block {
  return run.flatMap((node): Block => {
    if (node.kind !== 'let' && node.kind !== 'atomic') return [node];
    const variable = declaredBy(node);
    if (!variable || !shared.has(variable)) return [node];
    declarations.push({ kind: 'let', variable, value: constant(variable.type, 0) });
    if (node.kind === 'let') return [{ ...node, kind: 'assign' }];
    const result = { ...variable };
    return [
      { ...node, result },
      { kind: 'assign', variable, value: read(result) },
    ];
  });
}

/** The checks that a correct program runs. */
export function countChecks(block: Block): number {
  let count = 0;
  for (const node of block) {
    if (node.kind === 'check') count++;
    else if (node.kind !== 'let')
      for (const inner of usualBlocks(node)) count += countChecks(inner);
  }
  return count;
}
