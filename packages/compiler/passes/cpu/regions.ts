/**
 * Cuts a kernel at its barriers. A region is all the code that can run from one cut up to the next,
 * so a thread can run a region for every item of a group, and then the region that they all reached.
 */
import type { Divergence } from '../../analysis/divergence.ts';
import { analyseLiveness } from '../../analysis/liveness.ts';
import { escapesOf, usageOf, type Usage } from '../../analysis/usage.ts';
import { continuesAsBreaks } from '../../ir/clone.ts';
import type { Block, Label, Statement, StatementOf, Variable } from '../../ir/nodes.ts';
import { holdsBarrier, isJump } from '../../ir/queries.ts';
import { blocksOf, mapBlocks } from '../../ir/traverse.ts';

export interface Region {
  /** Its `barrier` statements are its exits. Regions share code, variables and labels. */
  readonly body: Block;
  readonly usage: Usage;
  /** Whether it or a later region needs the value that the variable has at its start. */
  readonly needs: (variable: Variable) => boolean;
  /** Whether a group may run it more than once. */
  readonly repeats: boolean;
}

interface Regions {
  /** In the order of the source. The kernel starts with the first. */
  readonly regions: readonly Region[];
  /** The region that follows each exit. */
  readonly successors: ReadonlyMap<Statement, number>;
}

/** Given the rest of a block, the rest of the kernel up to its next cuts. */
type Continuation = (rest: Block) => Block;

const newCut = (): Statement => ({ kind: 'barrier', fence: 'both' });

export function splitAtBarriers(group: Divergence): Regions {
  const body = addCuts(group.body, group);
  const pieces: { cut?: Statement; body: Block; repeats: boolean }[] = [
    { body: upToCuts(body), repeats: false },
  ];

  function visit(block: Block, finish: Continuation, repeats: boolean): void {
    block.forEach((node, position) => {
      if (!holdsBarrier(node)) return;
      const resume: Continuation = (inner) => {
        let end = position + 1;
        while (end < block.length && block[end]!.kind !== 'barrier') end++;
        const rest = upToCuts([...inner, ...block.slice(position + 1, end + 1)]);
        const isWhole =
          rest.at(-1)?.kind === 'barrier' && escapesOf(rest).every(({ kind }) => kind === 'return');
        return isWhole ? rest : finish(rest);
      };
      if (node.kind === 'barrier') {
        pieces.push({ cut: node, body: resume([]), repeats });
      } else if (node.kind === 'loop') {
        visit(node.body, (rest) => resume(lastRound(node, rest, node.continuing)), true);
        visit(node.continuing, (rest) => resume(lastRound(node, [], rest)), true);
      } else if (node.kind === 'block') {
        visit(node.body, (rest) => resume([{ ...node, body: rest }]), repeats);
      } else {
        for (const inner of blocksOf(node)) visit(inner, resume, repeats);
      }
    });
  }

  visit(body, (rest) => rest, false);
  const usages = pieces.map((piece) => usageOf(piece.body));
  const isLive = analyseLiveness(body, new Set(usages.flatMap(({ free }) => free)));
  const successors = new Map<Statement, number>();
  const regions = pieces.map(({ cut, body, repeats }, number): Region => {
    if (cut) successors.set(cut, number);
    const needs = (variable: Variable): boolean =>
      cut !== undefined && isLive(variable, 'after', cut);
    return { body, usage: usages[number]!, needs, repeats };
  });
  return { regions, successors };
}

/**
 * A cut is allowed wherever the whole group is together. One at the head of each loop that holds a
 * barrier, and one after each statement that does, keep regions from repeating each other's code.
 */
function addCuts(block: Block, group: Divergence): Block {
  return block.flatMap((node, position): Block => {
    if (node.kind === 'barrier' && group.partial.has(node))
      throw new Error('A pass let only part of a group reach a barrier.');
    if (node.kind === 'barrier' || !holdsBarrier(node)) return [node];
    let cut = mapBlocks(node, (inner) => addCuts(inner, group));
    if (cut.kind === 'loop' && cut.body[0]?.kind !== 'barrier')
      cut = { ...cut, body: [newCut(), ...cut.body] };
    const next = block[position + 1];
    return !next || next.kind === 'barrier' || group.unjoined.has(node) ? [cut] : [cut, newCut()];
  });
}

/** The rest of one round of a loop, which ends at the cut at its head. */
function lastRound(loop: StatementOf<'loop'>, body: Block, continuing: Block): Block {
  const round: Label = { name: 'round' };
  const rest = continuesAsBreaks(body, loop.label, round);
  const parts: Block = [{ kind: 'block', label: round, body: rest }, ...continuing, loop.body[0]!];
  return [{ kind: 'block', label: loop.label, body: parts }];
}

/** Drops what can only be reached through a cut. */
function upToCuts(body: Block): Block {
  const targets = new Set<Label>();

  /** Appends to `kept`, and returns whether control can reach the end of `block`. */
  function keep(block: Block, kept: Statement[]): boolean {
    return block.every((node) => {
      if (node.kind === 'loop' && node.body[0]?.kind === 'barrier') return keep(node.body, kept);
      if (node.kind === 'break') targets.add(node.label);
      const ends: boolean[] = [];
      const trimmed = mapBlocks(node, (inner) => {
        const statements: Statement[] = [];
        ends.push(keep(inner, statements));
        return statements;
      });
      if (trimmed.kind === 'block' && !targets.has(trimmed.label)) {
        for (const inner of trimmed.body) kept.push(inner);
        return ends[0];
      }
      kept.push(trimmed);
      return node.kind === 'if' ? ends.includes(true) : node.kind !== 'barrier' && !isJump(node);
    });
  }

  const kept: Statement[] = [];
  keep(body, kept);
  return kept;
}
