/**
 * Where work-items that run in step come apart, in values and in control.
 *
 * Think of the items as running each statement together. At a branch on a varying condition, some
 * are *parked*: they wait at a later point, such as the `otherwise` block or the end of a loop that
 * they broke out of. Everything follows from the set of points where items may be parked:
 *
 *     let steps = 0, re = 0;
 *     while (re < limit) {   // items that leave are parked after the loop
 *       re = re * re + c;    // never read there, so it may be overwritten for them too
 *       steps++;             // read there, so it must be kept for them, and it varies
 *     }
 *     out[i] = steps;
 */
import { indicesOf } from '../ir/address.ts';
import type {
  Block,
  Expression,
  ExpressionOf,
  Label,
  Memory,
  Statement,
  StatementOf,
  Variable,
} from '../ir/nodes.ts';
import { mapBlocks } from '../ir/traverse.ts';
import { analyseLiveness, type VariableSet } from './liveness.ts';
import { strideFinder, VARYING, type Stride } from './stride.ts';
import { usageOf, type Jump } from './usage.ts';

export interface DivergenceSources {
  /** Variables from outside the code. Those not listed are uniform, even if the code assigns them. */
  readonly variables?: ReadonlyMap<Variable, Stride>;
  readonly id?: (node: ExpressionOf<'id'>) => Stride;
}

export interface Divergence {
  /** The code, with no statement occurring twice. The sets below hold its statements. */
  readonly body: Block;
  readonly strideOf: (node: Expression) => Stride;
  readonly varyingMemories: ReadonlySet<Memory>;
  /** Assignments that must leave the values of parked items alone. */
  readonly blended: ReadonlySet<Statement>;
  /** Jumps that leave other items behind, inside what they jump out of. */
  readonly divergent: ReadonlySet<Jump>;
  /**
   * Statements that some items may sit out, each with the branch or jump to blame. A loop is here
   * if some may sit out a round.
   */
  readonly partial: ReadonlyMap<Statement, Statement>;
  /** Statements after which some items may still be parked. */
  readonly unjoined: ReadonlySet<Statement>;
}

/** A place where items can wait. All such places enclose the current statement, so they stack. */
interface Point {
  readonly jump?: Jump['kind'];
  readonly label?: Label;
  readonly live: VariableSet;
  /** Who is parked when a jump that all running items take gets here. */
  arriving: Parked;
  cause?: Statement;
}

/** One bit for each point on the stack. */
type Parked = bigint;
const RETURNED: Parked = 1n;

/** A jump to a label outside `code` abandons the work of all items, so it parks none. */
export function analyseDivergence(code: Block, sources: DivergenceSources): Divergence {
  const body = distinct(code);
  const { declared, assigned } = usageOf(body);
  const mutable = [...assigned].filter((variable) => declared.has(variable));
  const liveness = analyseLiveness(body, mutable);
  const strides = new Map(sources.variables);
  const varyingMemories = new Set<Memory>();
  const blended = new Set<Statement>();
  const divergent = new Set<Jump>();
  const partial = new Map<Statement, Statement>();
  const unjoined = new Set<Statement>();
  const parkedAtHead = new Map<Statement, { parked: Parked; cause: Statement }>();
  const points: Point[] = [];
  let strideOf: Divergence['strideOf'];
  let changed: boolean;

  function note(variable: Variable, stride: Stride): void {
    const known = strides.get(variable);
    if (known === stride || known === VARYING) return;
    strides.set(variable, known === undefined ? stride : VARYING);
    // Other variables are read only after this, so no earlier answer depends on them.
    changed ||= known !== undefined && assigned.has(variable);
  }

  /** Runs `visit` with `point` on the stack, and returns who is still parked once it is passed. */
  function upTo(point: Omit<Point, 'arriving'>, visit: (bit: Parked) => Parked): Parked {
    const bit = 1n << BigInt(points.length);
    points.push({ ...point, arriving: 0n });
    const parked = visit(bit);
    return (parked | points.pop()!.arriving) & ~bit;
  }

  function waiting(parked: Parked): Point[] {
    return points.filter((_, depth) => (parked >> BigInt(depth)) & 1n);
  }

  function blame(parked: Parked): Statement | undefined {
    return waiting(parked).find(({ cause }) => cause)?.cause;
  }

  function visitBlock(block: Block, entry: Parked): Parked {
    let parked = entry;
    for (const node of block) {
      if (parked && !partial.has(node)) partial.set(node, blame(parked) ?? node);
      parked = visit(node, parked);
      if (parked) unjoined.add(node);
    }
    return parked;
  }

  function visit(node: Statement, parked: Parked): Parked {
    switch (node.kind) {
      case 'let':
        note(node.variable, strideOf(node.value));
        return parked;
      case 'assign': {
        const bit = liveness.bits.get(node.variable);
        if (!bit) return parked;
        if (parked && waiting(parked).some(({ live }) => live & bit)) blended.add(node);
        note(node.variable, blended.has(node) ? VARYING : strideOf(node.value));
        return parked;
      }
      case 'atomic':
        if (node.result) note(node.result, VARYING);
        return parked;
      case 'store': {
        const { memory } = node.address;
        if (memory.space !== 'private' || varyingMemories.has(memory)) return parked;
        if (parked & ~RETURNED || anyVaries([...indicesOf(node.address), node.value])) {
          varyingMemories.add(memory);
          changed = true;
        }
        return parked;
      }
      case 'if':
        return visitBranch(node, anyVaries([node.condition]), node.then, node.otherwise, parked);
      case 'check':
        return visitBranch(node, anyVaries([node.index, node.length]), node.onFailure, [], parked);
      case 'block':
        return upTo({ jump: 'break', label: node.label, live: liveness.after.get(node)! }, () =>
          visitBlock(node.body, parked),
        );
      case 'loop':
        return visitLoop(node, parked);
      case 'break':
      case 'continue':
      case 'return':
        return visitJump(node, parked);
      default:
        return parked;
    }
  }

  function anyVaries(values: readonly Expression[]): boolean {
    return values.some((value) => strideOf(value) !== 0);
  }

  function visitBranch(
    node: Statement,
    varies: boolean,
    then: Block,
    otherwise: Block,
    parked: Parked,
  ): Parked {
    if (!varies) return visitBlock(then, parked) | visitBlock(otherwise, parked);
    const afterThen = upTo({ live: liveness.second.get(node)!, cause: node }, (bit) =>
      visitBlock(then, parked | bit),
    );
    const afterBoth = upTo({ live: liveness.after.get(node)!, cause: node }, (bit) =>
      visitBlock(otherwise, parked | afterThen | bit),
    );
    return parked | afterThen | afterBoth;
  }

  function visitLoop(node: StatementOf<'loop'>, parked: Parked): Parked {
    const { label } = node;
    return upTo({ jump: 'break', label, live: liveness.after.get(node)! }, () => {
      const earlier = parkedAtHead.get(node);
      const head = parked | (earlier?.parked ?? 0n);
      if (earlier) for (const point of waiting(earlier.parked)) point.cause ??= earlier.cause;
      const afterBody = upTo({ jump: 'continue', label, live: liveness.second.get(node)! }, () =>
        visitBlock(node.body, head),
      );
      const next = visitBlock(node.continuing, afterBody);
      if (next & ~head) {
        const cause = blame(next) ?? node;
        parkedAtHead.set(node, { parked: head | next, cause });
        if (!partial.has(node)) partial.set(node, cause);
        changed = true;
      }
      return head | next;
    });
  }

  function visitJump(node: Jump, parked: Parked): Parked {
    const label = node.kind === 'return' ? undefined : node.label;
    const depth = points.findLastIndex(
      (point) => point.jump === node.kind && point.label === label,
    );
    const target = points[depth];
    if (!target) return 0n;
    if (parked >> BigInt(depth + 1) === 0n) {
      target.arriving |= parked;
      return 0n;
    }
    divergent.add(node);
    target.cause ??= node.span ? node : blame(parked);
    return parked | (1n << BigInt(depth));
  }

  do {
    changed = false;
    strideOf = strideFinder({
      variable: (variable) => strides.get(variable) ?? 0,
      id: sources.id ?? (() => VARYING),
      varies: (memory) => varyingMemories.has(memory),
    });
    upTo({ jump: 'return', live: 0n }, () => visitBlock(body, 0n));
  } while (changed);
  return { body, strideOf, varyingMemories, blended, divergent, partial, unjoined };
}

/** A copy in which no statement occurs twice, so that statements can be told apart. */
export function distinct(block: Block): Block {
  return block.map((node) => {
    const mapped = mapBlocks(node, distinct);
    return mapped === node ? { ...node } : mapped;
  });
}
