/** Removes the checks that cannot fail, and marks the arithmetic that cannot wrap. */
import { counterOf, type Counter } from '../../analysis/counters.ts';
import { isIndexType } from '../../analysis/stride.ts';
import { usageOf } from '../../analysis/usage.ts';
import { Terms } from '../../analysis/terms.ts';
import { read } from '../../ir/expressions.ts';
import type {
  Block,
  Expression,
  Kernel,
  Statement,
  StatementOf,
  Variable,
} from '../../ir/nodes.ts';
import { assignedVariables, isJump } from '../../ir/queries.ts';
import { mapBlocks, mapExpressions, mapOperands, someStatement } from '../../ir/traverse.ts';
import { I32 } from '../../ir/types.ts';
import { Facts, fits, limitsOf, type Interval } from './facts.ts';

export function proveChecks(kernel: Kernel): Kernel {
  return { ...kernel, body: new Prover(kernel).block(kernel.body) };
}

class Prover {
  private readonly terms = new Terms();
  private readonly facts: Facts;
  /** Each variable's present value. One that is not here stands for itself. */
  private readonly values = new Map<Variable, Expression>();

  constructor({ requiredGroup }: Kernel) {
    this.facts = new Facts(requiredGroup);
  }

  readonly block = (block: Block): Block =>
    this.facts.scoped(() => block.flatMap((node) => this.statement(node)));

  private statement(original: Statement): Block {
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
        return [node];
      case 'check': {
        const [index, length] = operands as [Expression, Expression];
        if (facts.isValidIndex(index, length)) return [];
        this.forget([node]);
        if (leaves(node.onFailure)) {
          facts.narrow(index, [0, Infinity]);
          facts.assumeOrder(index, length, true);
        }
        return [node];
      }
      case 'if':
        return [this.branch(node, operands[0]!)];
      case 'loop':
        return [this.loop(node)];
      case 'block': {
        const result = mapBlocks(node, this.block);
        this.forget([node]);
        return [result];
      }
      default:
        return [node];
    }
  }

  private evaluate(root: Expression): { marked: Expression; term: Expression } {
    if (root.kind === 'read')
      return { marked: root, term: this.values.get(root.variable) ?? this.terms.of(root) };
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
    return { marked: exact ? { ...marked, exact } : marked, term };
  }

  /** Gives the variables that `block` assigns new values, of which nothing is known. */
  private forget(block: Block): void {
    for (const variable of assignedVariables(block))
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
    if (leaves(then)) this.facts.assume(condition, false);
    else if (leaves(otherwise)) this.facts.assume(condition, true);
    return { ...node, then, otherwise };
  }

  private loop(node: StatementOf<'loop'>): Statement {
    const { facts } = this;
    const counter = counterOf(node);
    const { assigned, declared } = usageOf([node]);
    const trends = [...assigned]
      .filter((variable) => !declared.has(variable))
      .map((variable) => ({ variable, interval: this.trendOf(variable, node, counter) }));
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
    loop: StatementOf<'loop'>,
    counter?: Counter,
  ): Interval | undefined {
    const start = this.values.get(variable);
    if (!start || !isIndexType(variable.type)) return undefined;
    const [low, high] = this.facts.intervalOf(start);
    const doesOtherThanHalve = (node: Statement): boolean => {
      if (node.kind !== 'assign' || node.variable !== variable) return false;
      const { value } = node;
      const isShift = value.kind === 'binary' && value.op === 'shr';
      return !(isShift && value.left.kind === 'read' && value.left.variable === variable);
    };
    if (low >= 0 && !someStatement([loop], doesOtherThanHalve)) return [0, high];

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

function leaves(block: Block): boolean {
  const last = block.at(-1);
  return last !== undefined && isJump(last);
}
