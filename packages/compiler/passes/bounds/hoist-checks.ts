/**
 * Replaces many checks with one test that is made beforehand. If the test fails, other code runs
 * that still has the checks, so a fault is reported exactly as it would have been.
 */
import { counterOf, MIRRORED } from '../../analysis/counters.ts';
import { Terms } from '../../analysis/terms.ts';
import {
  changedBy,
  declaredBy,
  loopDepthOf,
  statementsBeforeEffects,
  usualBlocks,
} from '../../analysis/usage.ts';
import { Cloner } from '../../ir/clone.ts';
import { binary, compare, convert, not, TRUE } from '../../ir/expressions.ts';
import type { Block, Expression, Label, Statement, StatementOf, Variable } from '../../ir/nodes.ts';
import {
  assignedVariables,
  endsInJump,
  exitCondition,
  holdsBarrier,
  remembered,
} from '../../ir/queries.ts';
import { mapBlocks, someStatement, walkExpression } from '../../ir/traverse.ts';
import { I32 } from '../../ir/types.ts';
import { fold, NEGATED } from '../fold.ts';
import {
  arithmetic,
  extremeOf,
  Viewpoint,
  type ActiveCounter,
  type Comparison,
  type Linear,
  type Placed,
  type Surroundings,
} from './linear.ts';

/** With more products of two `i32`s than this, a sum could wrap around to a valid index. */
const MOST_PRODUCTS = 3;
/** An index is traced back through at most this many variables, which bounds the recursion. */
const LONGEST_CHAIN = 64;
/** Only this many of the innermost loops of a nest get a test, since each may copy those inside. */
const DEEPEST_TESTED = 6;
/** The most comparisons, each in both directions, that are used to narrow an index. */
const LONGEST_PATH = 32;

/**
 * Takes out of `body` the checks that one test at its start covers, and versions loops for the rest.
 * The result is right only if `passes` holds, which `before` computes.
 */
export function coverChecks(
  body: Block,
  spanOf: Surroundings['spanOf'],
): { before: Block; passes: Expression; fast: Block } {
  const hoister = new Hoister(body, spanOf);
  const test = hoister.newTest(body, false);
  const fast = hoister.block(body, [test]);
  return { ...test.evaluate(), fast };
}

/** Gives each loop a copy without the checks that one test before it covers. */
export function versionLoops(body: Block): Block {
  return new Hoister(body, () => undefined).block(body, []);
}

/**
 * Runs `giveUp` if a test fails, which is only allowed before the first effect. That is slow, so
 * only tests that a correct program passes are made. No statement may occur twice in `body`.
 */
export function guardChecks(body: Block, spanOf: Surroundings['spanOf'], giveUp: Statement): Block {
  if (!someStatement(body, ({ kind }) => kind === 'check')) return body;
  return new Hoister(body, spanOf, { giveUp, early: statementsBeforeEffects(body) }).block(
    body,
    [],
  );
}

/** The checks that are to be made together at one point. */
class Test {
  private readonly ranges = new Map<
    string,
    { form: Linear; length: Expression; least: number; greatest: number }
  >();

  constructor(
    private readonly view: Viewpoint,
    private readonly terms: Terms,
    private readonly mustBeTight: boolean,
  ) {}

  cover({ index, length: limit }: StatementOf<'check'>, position: number): boolean {
    const { view, terms } = this;
    const whole = view.linear({ value: index, position });
    const length = view.valueOf(limit);
    if (!whole || !length) return false;
    const form = this.mustBeTight ? whole : view.narrowed(whole);
    let key = `${terms.numberOf(terms.of(length))},${terms.numberOf(terms.of(form.base))}`;
    let products = 0;
    for (const [bounds, factor] of form.moving) {
      const isLarge = factor.kind !== 'constant' || Math.abs(Number(factor.value)) > 2 ** 20;
      if ((isLarge && ++products > MOST_PRODUCTS) || (this.mustBeTight && bounds.loose))
        return false;
      key += `,${terms.numberOf(bounds)},${terms.numberOf(terms.of(factor))}`;
    }
    const { offset } = form;
    let range = this.ranges.get(key);
    if (!range) this.ranges.set(key, (range = { form, length, least: offset, greatest: offset }));
    range.least = Math.min(range.least, offset);
    range.greatest = Math.max(range.greatest, offset);
    return true;
  }

  /** Whether every covered check is sure to pass. */
  evaluate(): { before: Block; passes: Expression } {
    const { view } = this;
    const conditions = new Set<Expression>();
    for (const { form, length, least, greatest } of this.ranges.values()) {
      for (const bounds of form.moving.keys())
        for (const condition of bounds.conditions ?? []) conditions.add(this.terms.of(condition));
      const ends = [
        arithmetic('add', view.share('lowest', extremeOf(form, 'lowest')), least),
        arithmetic('add', view.share('highest', extremeOf(form, 'highest')), greatest),
      ];
      const limit = fold(convert('u64', length), false);
      for (const end of ends) {
        const index = fold(convert('u64', end), false);
        conditions.add(this.terms.of(fold(compare('lt', index, limit), false)));
      }
    }
    let inside = TRUE;
    for (const condition of conditions)
      inside = view.share('inside', fold(binary('and', inside, condition), false));
    return { before: view.builder.statements, passes: inside };
  }

  /** Runs `otherwise` if the test fails, and else `then`. */
  branch(otherwise: Block, then: Block): Block {
    if (this.ranges.size === 0) return then;
    const { before, passes } = this.evaluate();
    return [
      ...before,
      { kind: 'if', condition: not(passes), then: otherwise, otherwise: then, unlikely: true },
    ];
  }

  choose(fast: Block, original: Block): Block {
    return this.ranges.size ? this.branch(new Cloner().block(original), fast) : fast;
  }
}

class Hoister implements Surroundings {
  readonly terms = new Terms();
  readonly declarations = new Map<Variable, number>();
  readonly definitions = new Map<Variable, Placed & { timeless: boolean; depth: number }>();
  readonly counters = new Map<Variable, ActiveCounter>();
  readonly path: Comparison[] = [];
  private readonly assigned: ReadonlySet<Variable>;
  private readonly assignedIn = new Map<Block, Set<Variable>>();
  private position = 0;

  constructor(
    body: Block,
    readonly spanOf: Surroundings['spanOf'],
    private readonly guarding?: { giveUp: Statement; early: ReadonlySet<Statement> },
  ) {
    this.assigned = assignedVariables(body);
  }

  /** A test just before the next statement, for the checks in `extent`. */
  newTest(extent: Block, isLoop: boolean): Test {
    // A block gets a new test after each jump in it, so it is searched only once.
    let changing = this.assignedIn.get(extent);
    if (!changing) {
      this.assignedIn.set(extent, (changing = new Set()));
      for (const node of extent) for (const variable of changedBy(node)) changing.add(variable);
    }
    const view = new Viewpoint(this, this.position, changing, isLoop);
    return new Test(view, this.terms, this.guarding !== undefined);
  }

  /** `outer` holds the tests that may cover the checks of `block`, outermost first. */
  block(block: Block, outer: readonly Test[], ownExit?: Statement): Block {
    if (block.length === 0) return block;
    const { guarding } = this;
    const pieces: (Test | Statement)[] = [];
    const starts = new Map<Variable, Placed>();
    const depth = this.path.length;
    let tests = outer;
    for (const node of block) {
      if (tests.length === 0 && guarding?.early.has(node)) {
        tests = [this.newTest(block, false)];
        pieces.push(tests[0]!);
      }
      const position = this.position;
      const result =
        node.kind === 'loop' ? this.loop(node, tests, starts) : this.statement(node, tests);
      for (const part of result) pieces.push(part);
      if (node.kind === 'let' || node.kind === 'assign') {
        starts.set(node.variable, { value: node.value, position });
        continue;
      }
      for (const variable of changedBy(node)) starts.delete(variable);
      // The jump may be just what keeps a later index in range.
      if (guarding && node !== ownExit && usualExitsOf(node).size) tests = [];
    }
    this.path.length = depth;
    const result: Statement[] = [];
    for (const piece of pieces) {
      if (!(piece instanceof Test)) result.push(piece);
      else for (const part of this.guard(piece)) result.push(part);
    }
    return result;
  }

  private guard(test: Test): Block {
    return test.branch([{ ...this.guarding!.giveUp }], []);
  }

  private statement(node: Statement, tests: readonly Test[]): Block {
    const position = this.position++;
    const variable = declaredBy(node);
    if (variable) this.declarations.set(variable, position);
    if (node.kind === 'let' && !this.assigned.has(node.variable)) this.define(node, position);
    if (node.kind === 'assign') this.counters.delete(node.variable);
    if (node.kind === 'check' && tests.some((test) => test.cover(node, position))) return [];
    const inner = this.guarding && node.kind !== 'block' ? [] : tests;
    if (node.kind !== 'if') return [mapBlocks(node, (block) => this.block(block, inner))];
    const [then, otherwise] = [node.then, node.otherwise].map((block, side) => {
      const depth = this.path.length;
      this.assume(node.condition, side === 0, position);
      const result = this.block(block, inner);
      this.path.length = depth;
      return result;
    });
    if (endsInJump(node.then)) this.assume(node.condition, false, position);
    return [{ ...node, then: then!, otherwise: otherwise! }];
  }

  private define({ variable, value }: StatementOf<'let'>, position: number): void {
    let timeless = true;
    let depth = 1;
    walkExpression(value, (part) => {
      if (part.kind !== 'read') return;
      timeless &&= !this.assigned.has(part.variable);
      depth = Math.max(depth, 1 + (this.definitions.get(part.variable)?.depth ?? 0));
    });
    if (depth <= LONGEST_CHAIN)
      this.definitions.set(variable, { value, position, timeless, depth });
  }

  private assume(condition: Expression, holds: boolean, position: number): void {
    if (condition.kind === 'unary') this.assume(condition.operand, !holds, position);
    if (condition.kind === 'binary' && condition.op === (holds ? 'and' : 'or'))
      for (const part of [condition.left, condition.right]) this.assume(part, holds, position);
    if (condition.kind !== 'compare' || condition.left.type !== I32) return;
    if (this.path.length >= LONGEST_PATH) return;
    const op = holds ? condition.op : NEGATED[condition.op];
    const [left, right] = [condition.left, condition.right].map((value) => ({ value, position }));
    this.path.push(
      { left: left!, op, right: right! },
      { left: right!, op: MIRRORED[op], right: left! },
    );
  }

  private loop(
    node: StatementOf<'loop'>,
    outer: readonly Test[],
    starts: ReadonlyMap<Variable, Placed>,
  ): Block {
    const { guarding } = this;
    const canTest =
      loopDepthOf(node) <= DEEPEST_TESTED &&
      (guarding ? guarding.early.has(node) : !holdsBarrier(node));
    const test = canTest ? this.newTest([node], true) : undefined;
    const tests = test ? [...outer, test] : outer;
    const position = this.position++;
    const counter = counterOf(node);
    if (counter)
      this.counters.set(counter.variable, {
        ...counter,
        position,
        start: starts.get(counter.variable),
      });
    const body = this.block(node.body, tests, exitCondition(node) && node.body[0]);
    const loop = { ...node, body, continuing: this.block(node.continuing, guarding ? [] : tests) };
    if (!test) return [loop];
    return guarding ? [...this.guard(test), loop] : test.choose([loop], [node]);
  }
}

/** The places outside the statement that anything but a failure leaves it for. */
const usualExitsOf: (node: Statement) => ReadonlySet<Label | 'end'> = remembered((node) => {
  const exits = new Set<Label | 'end'>();
  if (node.kind === 'return') exits.add('end');
  if (node.kind === 'break' || node.kind === 'continue') exits.add(node.label);
  for (const block of usualBlocks(node))
    for (const inner of block)
      if (inner.kind !== 'let') usualExitsOf(inner).forEach((exit) => exits.add(exit));
  if (node.kind === 'loop' || node.kind === 'block') exits.delete(node.label);
  return exits;
});
