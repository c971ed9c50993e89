/**
 * Replaces many checks with one test that is made beforehand. If the test fails, other code runs
 * that still has the checks, so a fault is reported exactly as it would have been.
 */
import { counterOf, MIRRORED } from '../../analysis/counters.ts';
import { Terms } from '../../analysis/terms.ts';
import { declaredBy, escapesOf, statementsBeforeEffects } from '../../analysis/usage.ts';
import { Cloner } from '../../ir/clone.ts';
import { binary, compare, convert, not, TRUE } from '../../ir/expressions.ts';
import type { Block, Expression, Statement, StatementOf, Variable } from '../../ir/nodes.ts';
import { assignedVariables, exitCondition, hasBarrier, isJump } from '../../ir/queries.ts';
import { mapBlocks, rewriteStatements, someStatement, walkExpression } from '../../ir/traverse.ts';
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
  return new Hoister(body, spanOf, { giveUp, early: statementsBeforeEffects(body) }).block(
    body,
    [],
  );
}

/** The checks that are to be made together at one point. */
class Test {
  private readonly ranges = new Map<
    string,
    { form: Linear; length: Expression; offsets: number[] }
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
    const moving = [...form.moving];
    const isLarge = (factor: Expression): boolean =>
      factor.kind !== 'constant' || Math.abs(Number(factor.value)) > 2 ** 20;
    if (moving.filter(([, factor]) => isLarge(factor)).length > MOST_PRODUCTS) return false;
    if (this.mustBeTight && moving.some(([bounds]) => bounds.loose)) return false;
    const parts = [terms.of(length), terms.of(form.base)];
    const key = [...parts, ...moving.flatMap(([bounds, factor]) => [bounds, terms.of(factor)])]
      .map((part) => terms.numberOf(part))
      .join();
    if (!this.ranges.has(key)) this.ranges.set(key, { form, length, offsets: [] });
    this.ranges.get(key)!.offsets.push(form.offset);
    return true;
  }

  /** Whether every covered check is sure to pass. */
  evaluate(): { before: Block; passes: Expression } {
    const { view } = this;
    const conditions = new Set<Expression>();
    for (const { form, length, offsets } of this.ranges.values()) {
      for (const bounds of form.moving.keys())
        for (const condition of bounds.conditions ?? []) conditions.add(this.terms.of(condition));
      const ends = [
        arithmetic('add', view.share('lowest', extremeOf(form, 'lowest')), Math.min(...offsets)),
        arithmetic('add', view.share('highest', extremeOf(form, 'highest')), Math.max(...offsets)),
      ];
      for (const end of ends) {
        const [index, limit] = [end, length].map((value) => fold(convert('u64', value), false));
        conditions.add(this.terms.of(fold(compare('lt', index!, limit!), false)));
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
  private readonly assignedIn = new Map<Block, ReadonlySet<Variable>>();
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
    if (!this.assignedIn.has(extent)) this.assignedIn.set(extent, assignedVariables(extent));
    const view = new Viewpoint(this, this.position, this.assignedIn.get(extent)!, isLoop);
    return new Test(view, this.terms, this.guarding !== undefined);
  }

  /** `outer` holds the tests that may cover the checks of `block`, outermost first. */
  block(block: Block, outer: readonly Test[], ownExit?: Statement): Block {
    const { guarding } = this;
    const pieces: (Test | Block)[] = [];
    const starts = new Map<Variable, Placed>();
    const depth = this.path.length;
    let tests = outer;
    for (const node of block) {
      if (guarding?.early.has(node) && tests.length === 0) {
        tests = [this.newTest(block, false)];
        pieces.push(tests[0]!);
      }
      const position = this.position;
      pieces.push(
        node.kind === 'loop' ? this.loop(node, tests, starts) : this.statement(node, tests),
      );
      for (const variable of assignedVariables([node])) starts.delete(variable);
      if (node.kind === 'let' || node.kind === 'assign')
        starts.set(node.variable, { value: node.value, position });
      // The jump may be just what keeps a later index in range.
      if (guarding && node !== ownExit && usuallyMayLeave(node)) tests = [];
    }
    this.path.length = depth;
    return pieces.flatMap((piece) => (piece instanceof Test ? this.guard(piece) : piece));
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
    const last = node.then.at(-1);
    if (last && isJump(last)) this.assume(node.condition, false, position);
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
    const canTest = guarding ? guarding.early.has(node) : !hasBarrier([node]);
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

/** Whether anything but a failure jumps out of the statement. */
function usuallyMayLeave(node: Statement): boolean {
  if (
    !someStatement(
      [node],
      ({ kind }) => kind === 'break' || kind === 'continue' || kind === 'return',
    )
  )
    return false;
  const usual = rewriteStatements([node], (inner) => {
    if (inner.kind === 'check') return [];
    return inner.kind === 'if' && inner.unlikely ? inner.otherwise : inner;
  });
  return escapesOf(usual).length > 0;
}
