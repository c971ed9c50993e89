/** A rough count of the instructions that code runs, to tell whether widening it pays. */
import { isFloat } from '../../../dsl/conversion.ts';
import { indicesOf } from '../../ir/address.ts';
import type { Address, Block, Expression, Label, Statement, Variable } from '../../ir/nodes.ts';
import { assignedVariables } from '../../ir/queries.ts';
import {
  someExpression,
  someStatement,
  walkOwnExpressions,
  walkStatements,
} from '../../ir/traverse.ts';
import { bitsOf, type ValueType } from '../../ir/types.ts';

const COSTS = {
  /** For each lane: taking its index out of a vector, the access, and moving its value. */
  gathered: 2,
  /** The same where registers are wider than 128 bits, and so take two steps to reach into. */
  gatheredFar: 4,
  /**
   * The same in a loop where each item walks through memory, as in `xs[i * k + j]`. A C compiler
   * makes the scalar code's index, check and counter nearly free there, so a gather loses by more.
   */
  gatheredWalk: 8,
  division: 6,
  call: 10,
  saturation: 4,
  /** The rounds of a loop. Short ones with a constant bound are unrolled by now. */
  rounds: 32,
  /** A loop goes on until its slowest lane is done. */
  straggling: 1.5,
} as const;

const CHEAP_CALLS = new Set(['fabs', 'floor', 'ceil', 'trunc', 'rint', 'copysign', 'fmin', 'fmax']);

/** `laneLoops` holds the loops of widening itself, with their rounds. */
export function costOf(
  body: Block,
  nativeLanes: number,
  laneLoops?: ReadonlyMap<Label, number>,
): number {
  const registers = (type: ValueType): number =>
    type.lanes === 1 ? 1 : Math.ceil((type.lanes * bitsOf(type.scalar)) / 32 / nativeLanes);
  let loops = 0;
  let irregular: ReadonlySet<Variable> | undefined;

  function access(address: Address, type: ValueType): number {
    const indices = indicesOf(address);
    if (indices.every((index) => index.type.lanes === 1)) return registers(type);
    if (nativeLanes <= 4) return type.lanes * COSTS.gathered;
    const isWalk =
      loops > 0 && !indices.some((index) => isIrregular(index, (irregular ??= irregularIn(body))));
    return type.lanes * (isWalk ? COSTS.gatheredWalk : COSTS.gatheredFar);
  }

  function ofNode(node: Expression): number {
    switch (node.kind) {
      case 'load':
        return access(node.address, node.type);
      case 'call':
        return (CHEAP_CALLS.has(node.name) ? 1 : COSTS.call) * registers(node.type);
      case 'convert': {
        const saturates = isFloat(node.operand.type.scalar) && !isFloat(node.type.scalar);
        return saturates ? COSTS.saturation * registers(node.type) : 0;
      }
      case 'reduce':
        return registers(node.operand.type) + 1;
      case 'binary': {
        const divides = node.op === 'div' || node.op === 'rawDiv' || node.op === 'rawRem';
        const byLane = !isFloat(node.type.scalar) && node.right.kind !== 'constant';
        if (divides) return COSTS.division * (byLane ? node.type.lanes : registers(node.type));
        return registers(node.type);
      }
      case 'unary':
      case 'compare':
      case 'select':
      case 'shuffle':
        return registers(node.type);
      case 'splat':
      case 'extract':
        return 1;
      default:
        return 0;
    }
  }

  function ofStatement(node: Statement): number {
    switch (node.kind) {
      case 'store':
        return access(node.address, node.value.type);
      case 'atomic':
      case 'check':
        return 1;
      case 'block':
        return ofBlock(node.body);
      case 'if': {
        if (node.unlikely) return ofBlock(node.otherwise);
        // Among many lanes, some are more likely to take a branch.
        const share = asksLanes(node) ? 0.7 : 0.5;
        return 1 + share * (ofBlock(node.then) + ofBlock(node.otherwise));
      }
      case 'loop': {
        const lanes = laneLoops?.get(node.label);
        if (lanes) return lanes * ofBlock(node.body.slice(1));
        const straggles = someStatement([node], (inner) => leavesWith(inner, node));
        loops++;
        const round = ofBlock(node.body) + ofBlock(node.continuing);
        loops--;
        return COSTS.rounds * round * (straggles ? COSTS.straggling : 1);
      }
      default:
        return 0;
    }
  }

  function ofBlock(block: Block): number {
    let sum = 0;
    const add = (node: Expression): void => {
      if (node.kind !== 'read') sum += ofNode(node);
    };
    for (const node of block) {
      sum += ofStatement(node);
      walkOwnExpressions(node, add);
    }
    return sum;
  }

  return ofBlock(body);
}

/** The variables that are assigned, or made from memory, and so need not move evenly. */
function irregularIn(body: Block): Set<Variable> {
  const irregular = assignedVariables(body);
  walkStatements(body, (node) => {
    if (node.kind === 'let' && isIrregular(node.value, irregular)) irregular.add(node.variable);
  });
  return irregular;
}

function isIrregular(root: Expression, variables: ReadonlySet<Variable>): boolean {
  return someExpression(
    root,
    (node) =>
      node.type.lanes > 1 &&
      (node.kind === 'load' || (node.kind === 'read' && variables.has(node.variable))),
  );
}

function asksLanes(node: Statement): boolean {
  return node.kind === 'if' && someExpression(node.condition, ({ kind }) => kind === 'reduce');
}

function leavesWith(node: Statement, loop: Statement & { kind: 'loop' }): boolean {
  const exit = node.kind === 'if' ? node.then[0] : undefined;
  return exit?.kind === 'break' && exit.label === loop.label && asksLanes(node);
}
