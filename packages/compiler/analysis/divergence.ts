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
import { distinct } from '../ir/clone.ts';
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
import type { Jump } from '../ir/queries.ts';
import { walkAddresses, walkOwnExpressions, walkStatements } from '../ir/traverse.ts';
import { Dependents } from './dependents.ts';
import { analyseLiveness, type Liveness, type Place } from './liveness.ts';
import { strideFinder, VARYING, type Stride } from './stride.ts';
import { declaredBy } from './usage.ts';

interface DivergenceSources {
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
  /** Set if the rounds ran out, and all that the code changes was taken to vary. */
  readonly gaveUp: boolean;
}

/** A place where items can wait. All such places enclose the current statement, so they stack. */
interface Point {
  readonly jump: Jump['kind'] | undefined;
  readonly label: Label | undefined;
  /** The statement that ends here, or whose second block starts here. None at the very end. */
  readonly node: Statement | undefined;
  readonly place: Place;
  readonly bit: Parked;
  /** Who is parked when a jump that all running items take gets here. */
  arriving: Parked;
  cause: Statement | undefined;
}

/** One bit for each point on the stack. */
type Parked = bigint;
const RETURNED: Parked = 1n;

/** Each round is a pass over the code, and takes a difference one branch further back in a loop. */
export const MOST_ROUNDS = 100;

/** A jump to a label outside `code` abandons the work of all items, so it parks none. */
export function analyseDivergence(code: Block, sources: DivergenceSources): Divergence {
  const body = distinct(code);
  const mutable = mutableVariables(body);
  let liveness: Liveness | undefined;
  let readers: Dependents<Variable> | undefined;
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
  let rounds = 0;

  function note(variable: Variable, stride: Stride): void {
    const known = strides.get(variable);
    if (known === stride || known === VARYING) return;
    strides.set(variable, known === undefined ? stride : VARYING);
    // Other variables are read only after this, so no earlier answer depends on them.
    if (known === undefined || !mutable.has(variable)) return;
    changed = true;
    // A loop may hand a value down a long line of variables, which would take a round for each.
    if (rounds === 1) return;
    readers ??= readersIn(body, mutable);
    for (const reader of readers.takeFrom(variable)) strides.set(reader, VARYING);
  }

  /** Puts a point on the stack, and returns its bit. */
  function open(node: Statement | undefined, place: Place, jump?: Jump['kind']): Parked {
    const bit = 1n << BigInt(points.length);
    const label = node && 'label' in node ? node.label : undefined;
    points.push({ jump, label, node, place, bit, arriving: 0n, cause: jump ? undefined : node });
    return bit;
  }

  /** Passes the last point, and returns who is still parked. */
  function close(parked: Parked): Parked {
    const { arriving, bit } = points.pop()!;
    return (parked | arriving) & ~bit;
  }

  function blame(parked: Parked): Statement | undefined {
    return points.find(({ bit, cause }) => cause && parked & bit)?.cause;
  }

  function isAwaited(variable: Variable, parked: Parked): boolean {
    if (parked <= RETURNED) return false;
    const isLive = (liveness ??= analyseLiveness(body, mutable));
    return points.some(
      ({ bit, node, place }) => node && parked & bit && isLive(variable, place, node),
    );
  }

  function visitBlock(block: Block, entry: Parked): Parked {
    let parked = entry;
    for (let at = 0; at < block.length; at++) {
      const node = block[at]!;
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
      case 'assign':
        if (!mutable.has(node.variable)) return parked;
        if (!blended.has(node) && isAwaited(node.variable, parked)) blended.add(node);
        note(node.variable, blended.has(node) ? VARYING : strideOf(node.value));
        return parked;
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
        return visitBranch(node, strideOf(node.condition) !== 0, node.then, node.otherwise, parked);
      case 'check':
        return visitBranch(node, anyVaries([node.index, node.length]), node.onFailure, [], parked);
      case 'block':
        open(node, 'after', 'break');
        return close(visitBlock(node.body, parked));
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
    const afterThen = close(visitBlock(then, parked | open(node, 'second')));
    const afterBoth = close(visitBlock(otherwise, parked | afterThen | open(node, 'after')));
    return parked | afterThen | afterBoth;
  }

  function visitLoop(node: StatementOf<'loop'>, parked: Parked): Parked {
    open(node, 'after', 'break');
    const earlier = parkedAtHead.get(node);
    const head = parked | (earlier?.parked ?? 0n);
    if (earlier)
      for (const point of points) if (earlier.parked & point.bit) point.cause ??= earlier.cause;
    open(node, 'second', 'continue');
    const next = visitBlock(node.continuing, close(visitBlock(node.body, head)));
    if (next & ~head) {
      const cause = blame(next) ?? node;
      parkedAtHead.set(node, { parked: head | next, cause });
      if (!partial.has(node)) partial.set(node, cause);
      changed = true;
    }
    return close(head | next);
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
    return parked | target.bit;
  }

  do {
    changed = false;
    if (++rounds === MOST_ROUNDS) {
      for (const variable of mutable) strides.set(variable, VARYING);
      walkAddresses(
        body,
        ({ memory }) => memory.space === 'private' && varyingMemories.add(memory),
      );
    }
    strideOf = strideFinder({
      variable: (variable) => strides.get(variable) ?? 0,
      id: sources.id ?? (() => VARYING),
      varies: (memory) => varyingMemories.has(memory),
    });
    open(undefined, 'after', 'return');
    close(visitBlock(body, 0n));
  } while (changed);
  const gaveUp = rounds >= MOST_ROUNDS;
  return { body, strideOf, varyingMemories, blended, divergent, partial, unjoined, gaveUp };
}

/** The variables that the code both declares and assigns. */
function mutableVariables(body: Block): Set<Variable> {
  const declared = new Set<Variable | undefined>();
  const mutable = new Set<Variable>();
  walkStatements(body, (node) => {
    if (node.kind !== 'assign') declared.add(declaredBy(node));
    else if (declared.has(node.variable)) mutable.add(node.variable);
  });
  return mutable;
}

/** For each variable, the code's own variables that are given a value made from it. */
function readersIn(body: Block, mutable: ReadonlySet<Variable>): Dependents<Variable> {
  const readers = new Dependents<Variable>();
  walkStatements(body, (node) => {
    if (node.kind !== 'let' && (node.kind !== 'assign' || !mutable.has(node.variable))) return;
    walkOwnExpressions(node, (part) => {
      if (part.kind === 'read') readers.add(part.variable, node.variable);
    });
  });
  return readers;
}
