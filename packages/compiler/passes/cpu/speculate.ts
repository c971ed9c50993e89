/**
 * Bets on the usual case. Until an item has done anything noticeable, its lanes can give up and be
 * run again by the scalar code. So a check needs no mask, and a clamped or wrapped index can be
 * taken for a plain one, which is contiguous:
 *
 *     min(x + 1, last)   becomes   if (the last lane's x + 1 > last) give up;  x + 1
 */
import { MIRRORED } from '../../analysis/counters.ts';
import type { Divergence } from '../../analysis/divergence.ts';
import { strideFinder, VARYING, type Stride } from '../../analysis/stride.ts';
import { Terms } from '../../analysis/terms.ts';
import { statementsBeforeEffects } from '../../analysis/usage.ts';
import { indicesOf } from '../../ir/address.ts';
import { Builder } from '../../ir/builder.ts';
import { binary, compare, convert, FALSE, not, read } from '../../ir/expressions.ts';
import type { Block, Expression, ExpressionOf, Statement, Variable } from '../../ir/nodes.ts';
import { assignedVariables, containing } from '../../ir/queries.ts';
import {
  mapBlocks,
  mapExpressions,
  mapOperands,
  operandsOf,
  rewriter,
  rewriteStatements,
  someExpression,
  walkAddresses,
  walkStatements,
} from '../../ir/traverse.ts';
import { BOOLEAN, isIndexType } from '../../ir/types.ts';

/** Rows shorter than this many vectors would send too many of them to the scalar code. */
const SHORTEST_PERIOD = 4;

interface Bet {
  readonly lanes: number;
  readonly lane: Variable;
  readonly giveUp: Statement;
  /** Whether to bet on the shape of indices too, and not only on rare things staying rare. */
  readonly onShapes: boolean;
  /** Whether rows are likely to hold many vectors, so that few of them lie across any one limit. */
  readonly longRows: boolean;
}

/** A value with a positive or negative stride, and its values in the lowest and highest lane. */
interface Run {
  readonly value: Expression;
  readonly least: Expression;
  readonly greatest: Expression;
}

export function speculate(divergence: Divergence, bet: Bet): { body: Block; shapes: number } {
  const speculator = new Speculator(divergence, bet);
  return { body: speculator.block(divergence.body), shapes: speculator.shapes };
}

class Speculator {
  shapes = 0;
  private readonly b = new Builder();
  private readonly terms = new Terms();
  private readonly early: ReadonlySet<Statement>;
  private readonly assigned: ReadonlySet<Variable>;
  private readonly indices: ReadonlySet<Expression>;
  private readonly strides = new Map<Variable, Stride>();
  private readonly strideOf: (node: Expression) => Stride;
  /** The value of each variable that depends on no assigned one. */
  private readonly fixed = new Map<Variable, Expression>();
  /** What has been tested on the way here, and what of it in the present block. */
  private readonly assumed = new Set<Expression>();
  private assumedHere: Expression[] = [];

  constructor(
    { body, strideOf, varyingMemories }: Divergence,
    private readonly bet: Bet,
  ) {
    this.early = statementsBeforeEffects(body);
    this.assigned = assignedVariables(body);
    this.indices = bet.onShapes ? partsOfIndices(body) : new Set();
    this.strideOf = strideFinder({
      variable: (variable) => this.strides.get(variable) ?? strideOf(read(variable)),
      id: () => VARYING,
      varies: (memory) => varyingMemories.has(memory),
    });
  }

  readonly block = (block: Block): Block => {
    if (block.length === 0) return block;
    const outer = this.assumedHere;
    this.assumedHere = [];
    const result = this.b.nest(() => block.forEach((node) => this.statement(node)));
    for (const term of this.assumedHere) this.assumed.delete(term);
    this.assumedHere = outer;
    return result;
  };

  private statement(original: Statement): void {
    const { b } = this;
    if (!this.early.has(original)) return b.emitAll(rewriteStatements([original], this.lateCheck));
    let node = this.indices.size ? mapExpressions(original, this.expression) : original;
    // Lanes that leave a loop at a limit reach it one after another, in every vector.
    if (node.kind === 'if' && this.bet.onShapes && this.bet.longRows && !holdsBreak(node))
      node = { ...node, condition: this.oneSided(node.condition) };
    if (node.kind === 'let' && !this.assigned.has(node.variable)) {
      this.strides.set(node.variable, this.strideOf(node.value));
      const term = this.termOf(node.value);
      if (term) this.fixed.set(node.variable, term);
    }
    if (node.kind === 'check') {
      const run = this.runOf(node.index);
      for (const index of run ? [run.least, run.greatest] : [node.index])
        this.assume(isBelow(index, node.length));
    } else if (node.kind === 'if' && node.unlikely) {
      this.assume(not(node.condition));
      b.emitAll(this.block(node.otherwise));
    } else {
      b.emit(mapBlocks(node, this.block));
    }
  }

  /** Too late to give up. Still, the lanes need a look each only if one of the ends is outside. */
  private readonly lateCheck = (node: Statement): Statement => {
    const run = node.kind === 'check' && this.runOf(node.index);
    if (!run) return node;
    const inside = binary(
      'and',
      isBelow(run.least, node.length),
      isBelow(run.greatest, node.length),
    );
    return { kind: 'if', condition: not(inside), then: [node], otherwise: [], unlikely: true };
  };

  private readonly changes = (node: Expression): boolean =>
    node.kind === 'read' &&
    !this.fixed.has(node.variable) &&
    (this.assigned.has(node.variable) || this.strides.has(node.variable));

  private readonly expand = rewriter(
    (node) => (node.kind === 'read' && this.fixed.get(node.variable)) || node,
  );

  private termOf(root: Expression): Expression | undefined {
    return someExpression(root, this.changes) ? undefined : this.terms.of(this.expand(root));
  }

  private assume(condition: Expression): void {
    const term = this.termOf(condition);
    if (term) {
      if (this.assumed.has(term)) return;
      this.assumed.add(term);
      this.assumedHere.push(term);
    }
    const then = [{ ...this.bet.giveUp }];
    this.b.emit({ kind: 'if', condition: not(condition), then, otherwise: [], unlikely: true });
  }

  /** The ends are uniform, so a test on them is one scalar comparison. */
  private runOf(value: Expression): Run | undefined {
    const stride = this.strideOf(value);
    if (stride === VARYING || stride === 0) return undefined;
    const lane = convert(value.type.scalar, read(this.bet.lane));
    const first = binary('sub', value, binary('mul', lane, stride));
    const last = binary('add', first, stride * (this.bet.lanes - 1));
    return stride > 0
      ? { value, least: first, greatest: last }
      : { value, least: last, greatest: first };
  }

  /** A limit that changes from round to round of a loop would cross every vector sooner or later. */
  private isSteady(limit: Expression): boolean {
    return this.strideOf(limit) === 0 && this.termOf(limit) !== undefined;
  }

  private readonly expression = (original: Expression): Expression => {
    const before = this.shapes;
    const node = mapOperands(original, this.expression);
    if (!this.indices.has(original)) return node;
    // The guard on a division picks a product for the divisors that the bet has just ruled out.
    if (node.kind === 'select' && this.shapes > before && isDivisionGuard(original)) {
      if (this.strideOf(node.condition) !== 0) return node;
      this.assume(not(node.condition));
      return node.whenFalse;
    }
    const simpler =
      node.kind === 'binary' && (this.unclamp(node) ?? this.unwrap(node) ?? this.unround(node));
    if (simpler) this.shapes++;
    return simpler || node;
  };

  /** Bets that all lanes are on one side of each limit, as they are away from an image's edges. */
  private readonly oneSided = (node: Expression): Expression => {
    if (node.type !== BOOLEAN) return node;
    if (node.kind !== 'compare') return mapOperands(node, this.oneSided);
    const isMirrored = this.isSteady(node.left);
    const [value, limit] = isMirrored ? [node.right, node.left] : [node.left, node.right];
    const run = this.isSteady(limit) && this.runOf(value);
    if (!run) return node;
    const op = isMirrored ? MIRRORED[node.op] : node.op;
    const includes = op !== 'lt' && op !== 'ge';
    const excludes = op !== 'le' && op !== 'gt';
    const allBelow = compare(excludes ? 'lt' : 'le', run.greatest, limit);
    const allAbove = compare(includes ? 'gt' : 'ge', run.least, limit);
    this.assume(compare('le', run.least, run.greatest));
    this.assume(binary('or', allBelow, allAbove));
    this.shapes++;
    return compare(op, run.least, limit);
  };

  private unclamp({ op, left, right }: ExpressionOf<'binary'>): Expression | undefined {
    if (op !== 'min' && op !== 'max') return undefined;
    const [value, limit] = this.isSteady(right) ? [left, right] : [right, left];
    const run = this.isSteady(limit) && this.runOf(value);
    if (!run) return undefined;
    this.assume(compare('le', run.least, run.greatest));
    this.assume(
      op === 'min' ? compare('le', run.greatest, limit) : compare('ge', run.least, limit),
    );
    return value;
  }

  /** `Math.floor(a / b)` steps down if the remainder and divisor differ in sign. Bets they do not. */
  private unround({ op, right: signs }: ExpressionOf<'binary'>): Expression | undefined {
    if (op !== 'and' || signs.kind !== 'compare' || signs.op !== 'lt') return undefined;
    const { left: both, right: zero } = signs;
    if (both.kind !== 'binary' || both.op !== 'xor' || zero.kind !== 'constant' || zero.value !== 0)
      return undefined;
    const run = this.isSteady(both.right) && this.runOf(both.left);
    if (!run) return undefined;
    this.assume(compare('le', run.least, run.greatest));
    this.assume(compare('ge', binary('or', run.least, both.right), 0));
    return FALSE;
  }

  /** Bets that all lanes have the same quotient, as when a flat index is split into x and y. */
  private unwrap({ op, left, right }: ExpressionOf<'binary'>): Expression | undefined {
    const period = periodOf(op, right);
    const run = period !== undefined && this.isSteady(right) && this.runOf(left);
    const span = Math.abs(Number(this.strideOf(left))) * this.bet.lanes;
    if (!run || period < SHORTEST_PERIOD * span) return undefined;
    const { b } = this;
    this.assume(compare('le', run.least, run.greatest));
    if (op === 'rawDiv' || op === 'rawRem') {
      this.assume(compare('ge', run.least, 0));
      this.assume(compare('gt', right, 0));
    }
    const divide = op === 'rawRem' ? 'rawDiv' : op === 'and' ? 'shr' : op;
    const by = op === 'and' ? Math.log2(period) : right;
    this.assume(compare('eq', binary(divide, run.least, by), binary(divide, run.greatest, by)));
    const result = b.bind('part', binary(op, run.least, right));
    return divide === op ? result : binary('add', result, binary('sub', run.value, run.least));
  }
}

function isBelow(index: Expression, length: Expression): Expression {
  return compare('lt', convert('u32', index), convert('u32', length));
}

const holdsBreak = containing(({ kind }) => kind === 'break');

/** After how many values the quotient changes. One that is not known is taken to be long. */
function periodOf(op: ExpressionOf<'binary'>['op'], right: Expression): number | undefined {
  const value = right.kind === 'constant' ? Number(right.value) : undefined;
  if (op === 'rawDiv' || op === 'rawRem') return value ?? Infinity;
  if (value === undefined) return undefined;
  if (op === 'shr') return 2 ** (value & 31);
  return op === 'and' && value < 2 ** 31 && Number.isInteger(Math.log2(value + 1))
    ? value + 1
    : undefined;
}

function isDivisionGuard(node: Expression): boolean {
  if (node.kind !== 'select') return false;
  const { whenTrue, whenFalse } = node;
  const divides = whenFalse.kind === 'binary' && whenFalse.op === 'rawDiv';
  return divides && whenTrue.kind === 'binary' && whenTrue.op === 'mul';
}

function mayHaveShape(node: Expression): boolean {
  return node.kind === 'binary' && node.op !== 'add' && node.op !== 'sub' && node.op !== 'mul';
}

/** The integer arithmetic that addresses outside private memory are made from, unless all is plain. */
function partsOfIndices(body: Block): Set<Expression> {
  const definitions = new Map<Variable, Expression>();
  walkStatements(body, (node) => {
    if (node.kind === 'let') definitions.set(node.variable, node.value);
  });
  const parts = new Set<Expression>();
  const pending: Expression[] = [];
  walkAddresses(body, (address) => {
    if (address.memory.space !== 'private') pending.push(...indicesOf(address));
  });
  for (let node = pending.pop(); node; node = pending.pop()) {
    const isArithmetic = isIndexType(node.type) || node.type === BOOLEAN;
    if (!isArithmetic || node.kind === 'load' || parts.has(node)) continue;
    parts.add(node);
    const definition = node.kind === 'read' && definitions.get(node.variable);
    pending.push(...(definition ? [definition] : operandsOf(node)));
  }
  return [...parts].some(mayHaveShape) ? parts : new Set();
}
