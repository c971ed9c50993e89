/** Statements as C, with loops in their familiar forms wherever those say the same. */
import { unlowered } from '../../errors.ts';
import { resolveAddress } from '../../ir/address.ts';
import { int } from '../../ir/expressions.ts';
import type { Block, Expression, Label, Statement, StatementOf, Variable } from '../../ir/nodes.ts';
import { exitCondition, jumpsTo } from '../../ir/queries.ts';
import { walkAllExpressions, walkStatements } from '../../ir/traverse.ts';
import { negate } from '../../passes/fold.ts';
import { Namer } from '../namer.ts';
import { mayOverflow, OPERATORS, type ExpressionWriter } from './expressions.ts';

type Loop = StatementOf<'loop'>;

/** Writes a call of the function that records a fault, given its claim and details. */
export type ReportFault = (args: readonly Expression[]) => string;

export function writeStatements(
  body: Block,
  expressions: ExpressionWriter,
  reportFault?: ReportFault,
): string[] {
  const writer = new StatementWriter(body, expressions, reportFault);
  writer.indented(body);
  return writer.lines;
}

class StatementWriter {
  readonly lines: string[] = [];
  private indent = '';
  private readonly mentions: ReadonlyMap<Variable, number>;
  private readonly labels: Namer;
  private readonly exits = new Map<Label, string>();
  private readonly resumes = new Map<Label, string>();
  /** The loop that C's own `break` leaves, and the one that its `continue` resumes. */
  private innermost: { readonly break?: Label; readonly continue?: Label } = {};

  constructor(
    body: Block,
    private readonly expressions: ExpressionWriter,
    private readonly reportFault: ReportFault | undefined,
  ) {
    this.mentions = countMentions(body);
    this.labels = new Namer(expressions.dialect.isReserved);
  }

  indented(block: Block): void {
    this.deeper(() => this.sequence(block));
  }

  private deeper(write: () => void): void {
    const outer = this.indent;
    this.indent += '  ';
    write();
    this.indent = outer;
  }

  private line(code: string): void {
    this.lines.push(this.indent + code);
  }

  private sequence(block: Block): void {
    for (let position = 0; position < block.length; position++) {
      const node = block[position]!;
      const next = block[position + 1];
      if (node.kind === 'let' && next?.kind === 'loop' && this.isCounterOf(next, node.variable)) {
        this.loop(next, this.simple(node));
        position++;
      } else {
        this.statement(node);
      }
    }
  }

  private statement(node: Statement): void {
    if (node.kind === 'if') return this.branch(node);
    if (node.kind === 'loop') return this.loop(node, '');
    if (node.kind !== 'block') return this.line(`${this.simple(node)};`);
    this.braced(node.body);
    this.land(this.exits, node.label);
  }

  private braced(block: Block): void {
    this.line('{');
    this.indented(block);
    this.line('}');
  }

  private simple(node: Statement): string {
    const { expressions } = this;
    switch (node.kind) {
      case 'let':
        return `${this.declaration(node.variable)} = ${expressions.code(node.value)}`;
      case 'assign':
        return this.assignment(node);
      case 'store':
        return expressions.store(node.address, node.value);
      case 'atomic':
        return (node.result ? `${this.declaration(node.result)} = ` : '') + this.atomic(node);
      case 'break':
      case 'continue': {
        const { kind, label } = node;
        if (this.innermost[kind] === label) return kind;
        const targets = kind === 'break' ? this.exits : this.resumes;
        if (!targets.has(label))
          targets.set(
            label,
            this.labels.fresh(`${kind === 'break' ? 'after' : 'next'}_${label.name}`),
          );
        return `goto ${targets.get(label)}`;
      }
      case 'return':
        return 'return';
      case 'barrier':
      case 'fence':
        return expressions.dialect[node.kind](node.fence);
      case 'fault':
        return (
          this.reportFault?.([int(node.site + 1), node.index, node.length, ...node.workItem]) ??
          unlowered(node)
        );
      default:
        return unlowered(node);
    }
  }

  private declaration(variable: Variable): string {
    return `${this.expressions.types.value(variable.type)} ${this.expressions.name(variable)}`;
  }

  private assignment({ variable, value }: StatementOf<'assign'>): string {
    const name = this.expressions.name(variable);
    const isUpdate =
      value.kind === 'binary' && value.left.kind === 'read' && value.left.variable === variable;
    if (
      isUpdate &&
      !mayOverflow(value) &&
      (value.op === 'add' || value.op === 'sub' || value.op === 'mul')
    ) {
      const operator = OPERATORS[value.op];
      const right = this.expressions.code(value.right);
      return right === '1' && value.op !== 'mul'
        ? `${name}${operator}${operator}`
        : `${name} ${operator}= ${right}`;
    }
    return `${name} = ${this.expressions.code(value)}`;
  }

  private atomic({ op, type, address, args }: StatementOf<'atomic'>): string {
    const { expressions } = this;
    const { dialect } = expressions;
    const space = dialect.pointerPrefix[address.memory.space === 'local' ? 'local' : 'global'];
    const isSameType = resolveAddress(address).stored === type.scalar;
    const pointer = `${isSameType ? '' : `(${space}${expressions.types.value(type)} *)`}&${expressions.place(address)}`;
    return dialect.atomic(
      op,
      type.scalar,
      pointer,
      args.map((arg) => expressions.code(arg)),
    );
  }

  private branch(first: StatementOf<'if'>): void {
    const only = first.then[0];
    const test = (node: Expression): string =>
      this.expressions.code(node.kind === 'unary' ? negate(node.operand) : node);
    if (!only && first.otherwise.length)
      return this.branch({
        ...first,
        condition: negate(first.condition),
        then: first.otherwise,
        otherwise: [],
      });
    if (
      only &&
      first.then.length === 1 &&
      !first.otherwise.length &&
      /^(break|continue|return)$/.test(only.kind)
    ) {
      return this.line(`if (${test(first.condition)}) ${this.simple(only)};`);
    }
    let node = first;
    this.line(`if (${test(node.condition)}) {`);
    this.indented(node.then);
    for (
      let next = node.otherwise[0];
      next?.kind === 'if' && node.otherwise.length === 1;
      next = node.otherwise[0]
    ) {
      node = next;
      this.line(`} else if (${test(node.condition)}) {`);
      this.indented(node.then);
    }
    if (node.otherwise.length) {
      this.line('} else {');
      this.indented(node.otherwise);
    }
    this.line('}');
  }

  private loop(node: Loop, start: string): void {
    const { label, continuing } = node;
    const exit = exitCondition(node);
    const body = exit ? node.body.slice(1) : node.body;
    const test = exit ? this.expressions.code(negate(exit)) : '';
    const stepsInHead = continuing.every((step) => step.kind === 'assign');
    const step = stepsInHead ? continuing.map((inner) => this.simple(inner)).join(', ') : '';
    this.line(
      start || step || !test
        ? `for (${start};${test && ` ${test}`};${step && ` ${step}`}) {`
        : `while (${test}) {`,
    );
    const outer = this.innermost;
    this.innermost = { break: label, continue: stepsInHead ? label : undefined };
    this.deeper(() => {
      // C++ forbids a jump past a declaration in the same scope.
      if (!stepsInHead && jumpsTo(body, 'continue', label)) this.braced(body);
      else this.sequence(body);
      this.land(this.resumes, label);
      if (!stepsInHead) this.sequence(continuing);
    });
    this.innermost = outer;
    this.line('}');
    this.land(this.exits, label);
  }

  /** Places the C label, if a `goto` asked for one. */
  private land(targets: Map<Label, string>, label: Label): void {
    if (targets.has(label)) this.line(`${targets.get(label)}:;`);
    targets.delete(label);
  }

  private isCounterOf(loop: Loop, variable: Variable): boolean {
    return (
      loop.continuing.some((step) => step.kind === 'assign' && step.variable === variable) &&
      countMentions([loop]).get(variable) === this.mentions.get(variable)
    );
  }
}

/** How often each variable is read or assigned. */
function countMentions(block: Block): Map<Variable, number> {
  const counts = new Map<Variable, number>();
  const count = (node: Expression | Statement): void => {
    if (node.kind === 'read' || node.kind === 'assign')
      counts.set(node.variable, (counts.get(node.variable) ?? 0) + 1);
  };
  walkStatements(block, count);
  walkAllExpressions(block, count);
  return counts;
}
