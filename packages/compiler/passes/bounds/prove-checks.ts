/** Removes the checks that cannot fail, and marks the arithmetic that cannot wrap. */
import { counterOf, type Counter } from '../../analysis/counters.ts';
import { changedBy } from '../../analysis/usage.ts';
import { Terms } from '../../analysis/terms.ts';
import { exactly, read } from '../../ir/expressions.ts';
import type {
  Block,
  Expression,
  Kernel,
  Statement,
  StatementOf,
  Variable,
} from '../../ir/nodes.ts';
import { endsInJump } from '../../ir/queries.ts';
import {
  mapBlocks,
  mapExpressions,
  mapOperands,
  mapStatements,
  walkStatements,
} from '../../ir/traverse.ts';
import { I32, isIndexType } from '../../ir/types.ts';
import { Facts, fits, limitsOf, type Interval } from './facts.ts';

export function proveChecks(kernel: Kernel): Kernel {
  return { ...kernel, body: new Prover(kernel).block(kernel.body) };
}

class Prover {
  private readonly terms = new Terms();
  private readonly facts: Facts;
  /** Each variable's present value. One that is not here stands for itself. */
  private readonly values = new Map<Variable, Expression>();
  private readonly halved: ReadonlySet<Variable>;

  constructor({ body, requiredGroup }: Kernel) {
    this.halved = assignmentsIn(body).halved;
    this.facts = new Facts(requiredGroup);
  }

  readonly block = (block: Block): Block =>
    this.facts.scoped(() => mapStatements(block, (node) => this.statement(node)));

  private statement(original: Statement): Statement | Block {
    const { facts } = this;
    const operands: Expression[] = [];
    const node = mapExpressions(original, (root) => {
      const { marked, term } = this.evaluate(root);
      operands.push(term);
      return marked;
    });
    switch (node.kind) {
      case 'let':
      case 'assign':
        this.values.set(node.variable, operands[0]!);
        facts.narrow(operands[0]!, limitsOf(node.variable.type));
        return node;
      case 'check': {
        const [index, length] = operands as [Expression, Expression];
        if (facts.isValidIndex(index, length)) return [];
        this.forget([node]);
        if (endsInJump(node.onFailure)) {
          facts.narrow(index, [0, Infinity]);
          facts.assumeOrder(index, length, true);
        }
        return node;
      }
      case 'if':
        return this.branch(node, operands[0]!);
      case 'loop':
        return this.loop(node);
      case 'block': {
        const result = mapBlocks(node, this.block);
        this.forget([node]);
        return result;
      }
      default:
        return node;
    }
  }

  private evaluate(root: Expression): { marked: Expression; term: Expression } {
    if (root.kind === 'read')
      return { marked: root, term: this.values.get(root.variable) ?? this.terms.of(root) };
    if (root.kind === 'constant' || root.kind === 'input')
      return { marked: root, term: this.terms.of(root) };
    const operands: Expression[] = [];
    const marked = mapOperands(root, (operand) => {
      const result = this.evaluate(operand);
      operands.push(result.term);
      return result.marked;
    });
    let next = 0;
    const term = this.terms.of(mapOperands(root, () => operands[next++]!));
    if (marked.kind !== 'binary' || marked.type !== I32) return { marked, term };
    const canWrap = marked.op === 'add' || marked.op === 'sub' || marked.op === 'mul';
    const exact = canWrap && fits(this.facts.unwrapped(term)!, I32);
    return { marked: exact ? exactly(marked.op, marked.left, marked.right) : marked, term };
  }

  /** Gives the variables that `block` assigns new values, of which nothing is known. */
  private forget(block: Block): void {
    for (const node of block)
      for (const variable of changedBy(node))
        this.values.set(variable, this.terms.of(read({ ...variable })));
  }

  private branch(node: StatementOf<'if'>, condition: Expression): Statement {
    const side = (block: Block, holds: boolean): Block =>
      this.facts.scoped(() => {
        this.facts.assume(condition, holds);
        return this.block(block);
      });
    const then = side(node.then, true);
    this.forget(node.then);
    const otherwise = side(node.otherwise, false);
    this.forget([node]);
    if (endsInJump(then)) this.facts.assume(condition, false);
    else if (endsInJump(otherwise)) this.facts.assume(condition, true);
    return then === node.then && otherwise === node.otherwise ? node : { ...node, then, otherwise };
  }

  private loop(node: StatementOf<'loop'>): Statement {
    const { facts } = this;
    const counter = counterOf(node);
    const changed = [...changedBy(node)];
    const others =
      changed.some((variable) => this.halved.has(variable)) && assignmentsIn([node]).others;
    const trends = changed.map((variable) => ({
      variable,
      interval: this.trendOf(variable, others && !others.has(variable), counter),
    }));
    const atHead = (): void => {
      this.forget([node]);
      for (const { variable, interval } of trends)
        if (interval) facts.narrow(this.values.get(variable)!, interval);
    };
    const result = facts.scoped(() => {
      atHead();
      const exit = node.body[0];
      const goesOn =
        exit?.kind === 'if' && counter ? this.evaluate(exit.condition).term : undefined;
      const body = this.block(node.body);
      this.forget(node.body);
      if (goesOn) facts.assume(goesOn, false);
      return { ...node, body, continuing: this.block(node.continuing) };
    });
    this.forget([node]);
    return result;
  }

  /** An interval that the variable stays in at the head of the loop, since it moves only one way. */
  private trendOf(
    variable: Variable,
    onlyHalves: boolean,
    counter?: Counter,
  ): Interval | undefined {
    const start = this.values.get(variable);
    if (!start || !isIndexType(variable.type)) return undefined;
    const [low, high] = this.facts.intervalOf(start);
    if (low >= 0 && onlyHalves) return [0, high];

    if (counter?.variable !== variable) return undefined;
    const bound = this.facts.intervalOf(this.evaluate(counter.bound).term);
    const step = this.facts.intervalOf(this.evaluate(counter.step).term);
    const [least, greatest] = limitsOf(variable.type);
    const gap = counter.test === 'lt' || counter.test === 'gt' ? 1 : 0;
    if (counter.test === 'lt' || counter.test === 'le')
      return step[0] >= 0 && bound[1] - gap + step[1] <= greatest ? [low, greatest] : undefined;
    return step[1] <= 0 && bound[0] + gap + step[0] >= least ? [least, high] : undefined;
  }
}

/** The variables that the code shifts right, and those that it assigns in any other way. */
function assignmentsIn(block: Block): { halved: Set<Variable>; others: Set<Variable> } {
  const halved = new Set<Variable>();
  const others = new Set<Variable>();
  walkStatements(block, (node) => {
    if (node.kind !== 'assign') return;
    const { variable, value } = node;
    const shifted = value.kind === 'binary' && value.op === 'shr' ? value.left : undefined;
    (shifted?.kind === 'read' && shifted.variable === variable ? halved : others).add(variable);
  });
  return { halved, others };
}
