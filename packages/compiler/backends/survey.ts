/**
 * All that a back end needs to know of a body before writing it. One walk finds it, and serves every
 * target that gets the same body: in a cold build, a walk costs about as much as the writing.
 */
import { isFloat } from '../../dsl/conversion.ts';
import type { ValueSlot } from '../../dsl/format.ts';
import { alignUp, layout } from '../../dsl/layout.ts';
import { slotKey } from '../ir/slots.ts';
import type { Address, Block, Expression, ExpressionOf, Label } from '../ir/nodes.ts';
import type { Memory, Statement, Variable } from '../ir/nodes.ts';
import { blocksOf, expressionsOf, operandsOf } from '../ir/traverse.ts';
import { bitsOf } from '../ir/types.ts';
import { FAULT_RECORD_INPUT, FAULTS } from '../passes/lower-faults.ts';

export type Input = ExpressionOf<'input'>;

export interface Lifetime {
  /** In the block that declares the variable, the position of the last statement that mentions it. */
  last: number;
  assigned: boolean;
}

interface Cursor {
  position: number;
}

const surveys = new WeakMap<Block, Survey>();

export function surveyOf(body: Block): Survey {
  let survey = surveys.get(body);
  if (!survey) surveys.set(body, (survey = new Survey(body)));
  return survey;
}

export class Survey {
  /** Parameters in their declared order, then the rest in order of first use. */
  readonly memories: readonly Memory[];
  readonly written = new Set<Memory>();
  /** One for each distinct slot, ordered as `memories` is. */
  readonly inputs: readonly Input[];
  /** Bytes of declared local memory. */
  readonly localBytes: number;
  readonly lifetimes = new Map<Variable, Lifetime & { readonly cursor: Cursor }>();
  /** The loops that a `continue` names. */
  readonly continued = new Set<Label>();
  readonly calls: ExpressionOf<'call'>[] = [];
  /** The conversions from a float to an integer. */
  readonly truncations: ExpressionOf<'convert'>[] = [];
  /** The most expressions inside one another. */
  deepestExpression = 0;
  /** Whether there is a shuffle, or an address with an index for each lane. */
  movesLanes = false;
  hasFault = false;
  hasBarrier = false;
  hasF64 = false;
  hasAtomics64 = false;

  private readonly mentioned = new Set<Memory>();
  private readonly inputsByKey = new Map<string, Input>();
  private readonly inputsBySlot = new Map<ValueSlot, Input>();

  constructor(body: Block) {
    this.block(body);
    if (this.hasFault) {
      this.mentioned.add(FAULTS);
      this.written.add(FAULTS);
      this.expression(FAULT_RECORD_INPUT, 0);
    }
    this.memories = [...this.mentioned].sort(byParameter);
    this.inputs = [...this.inputsByKey.values()].sort(byParameter);
    this.localBytes = declaredLocalBytes(this.memories);
  }

  /** The member of `inputs` that stands for every input with this slot. */
  inputOf(slot: ValueSlot): Input {
    return this.inputsBySlot.get(slot) ?? this.inputsByKey.get(slotKey(slot))!;
  }

  private block(block: Block): void {
    const cursor = { position: 0 };
    for (; cursor.position < block.length; cursor.position++)
      this.statement(block[cursor.position]!, cursor);
  }

  private statement(node: Statement, cursor: Cursor): void {
    switch (node.kind) {
      case 'let':
        this.expression(node.value, 0);
        return this.declare(node.variable, cursor);
      case 'assign':
        this.expression(node.value, 0);
        return this.mention(node.variable, true);
      case 'if':
        this.expression(node.condition, 0);
        this.block(node.then);
        return this.block(node.otherwise);
      default:
        return this.otherStatement(node, cursor);
    }
  }

  private otherStatement(node: Statement, cursor: Cursor): void {
    for (const root of expressionsOf(node)) this.expression(root, 0);
    for (const inner of blocksOf(node)) this.block(inner);
    if (node.kind === 'store' || node.kind === 'atomic') {
      this.access(node.address);
      this.written.add(node.address.memory);
    }
    if (node.kind === 'atomic') {
      if (node.result) this.declare(node.result, cursor);
      this.hasAtomics64 ||= bitsOf(node.type.scalar) === 64;
    } else if (node.kind === 'continue') this.continued.add(node.label);
    else if (node.kind === 'fault') this.hasFault = true;
    else if (node.kind === 'barrier') this.hasBarrier = true;
  }

  private expression(node: Expression, depth: number): void {
    if (depth > this.deepestExpression) this.deepestExpression = depth;
    switch (node.kind) {
      case 'read':
        return this.mention(node.variable, false);
      case 'binary':
      case 'compare':
        this.expression(node.left, depth + 1);
        return this.expression(node.right, depth + 1);
      default:
        return this.source(node, depth);
    }
  }

  /** A node that can bring a new type or input into the kernel. */
  private source(node: Expression, depth: number): void {
    this.hasF64 ||= node.type.scalar === 'f64';
    if (node.kind === 'constant') return;
    if (node.kind === 'input') return this.input(node);
    const operands = operandsOf(node);
    for (let at = 0; at < operands.length; at++) this.expression(operands[at]!, depth + 1);
    if (node.kind === 'convert') {
      if (isFloat(node.operand.type.scalar) && !isFloat(node.type.scalar))
        this.truncations.push(node);
    } else if (node.kind === 'load') this.access(node.address);
    else if (node.kind === 'call') this.calls.push(node);
    else if (node.kind === 'shuffle') this.movesLanes = true;
  }

  private declare(variable: Variable, cursor: Cursor): void {
    this.lifetimes.set(variable, { cursor, last: cursor.position, assigned: false });
  }

  private mention(variable: Variable, assigns: boolean): void {
    const lifetime = this.lifetimes.get(variable);
    // A function's parameters are declared by no statement.
    if (!lifetime) return;
    lifetime.last = lifetime.cursor.position;
    if (assigns) lifetime.assigned = true;
  }

  private input(node: Input): void {
    if (this.inputsBySlot.has(node.slot)) return;
    const key = slotKey(node.slot);
    if (!this.inputsByKey.has(key)) this.inputsByKey.set(key, node);
    this.inputsBySlot.set(node.slot, this.inputsByKey.get(key)!);
  }

  private access(address: Address): void {
    this.mentioned.add(address.memory);
    this.movesLanes ||= hasLaneIndex(address);
  }
}

export function hasLaneIndex({ index, path }: Address): boolean {
  return (
    index.type.lanes > 1 ||
    path.some((step) => step.kind === 'element' && step.index.type.lanes > 1)
  );
}

function byParameter(a: Memory | Input, b: Memory | Input): number {
  return parameterOf(a) - parameterOf(b);
}

function parameterOf(user: Memory | Input): number {
  return 'slot' in user && 'param' in user.slot ? user.slot.param : Number.MAX_SAFE_INTEGER;
}

function declaredLocalBytes(memories: readonly Memory[]): number {
  let bytes = 0;
  for (const memory of memories) {
    if (memory.kind !== 'declared' || memory.space !== 'local') continue;
    const { size, alignment } = layout(memory.element);
    bytes = alignUp(bytes, alignment) + size * memory.length;
  }
  return bytes;
}
