/** Statements as C, with loops in their familiar forms wherever those say the same. */
import { unlowered } from '../../errors.ts';
import { resolveAddress } from '../../ir/address.ts';
import type { Block, Expression, Label, Statement, StatementOf, Variable } from '../../ir/nodes.ts';
import { exitCondition, isJump } from '../../ir/queries.ts';
import { negate } from '../../passes/fold.ts';
import { faultArguments } from '../fault-recorder.ts';
import { Namer } from '../namer.ts';
import { surveyOf, type Survey } from '../survey.ts';
import { mayOverflow, OPERATORS, type ExpressionWriter } from './expressions.ts';

type Loop = StatementOf<'loop'>;

/**
 * Clang stops at 256 nested braces, and recurses on each `else if`. Past this depth, control flow is
 * written with `goto`, which also keeps the indentation from growing.
 */
const DEEPEST_BLOCK = 40;
const INDENTS = Array.from({ length: DEEPEST_BLOCK + 2 }, (_, depth) => '  '.repeat(depth));

/** `faultCall` starts a call of the function that records a fault, up to the fault's own arguments. */
export function writeStatements(
  body: Block,
  expressions: ExpressionWriter,
  faultCall?: string,
): string {
  const writer = new StatementWriter(surveyOf(body), expressions, faultCall);
  writer.indented(body);
  return writer.code;
}

class StatementWriter {
  code = '';
  private indent = 0;
  /** Like `indent`, but counting each `else if`. */
  private depth = 0;
  private readonly labels: Namer;
  private readonly exits = new Map<Label, string>();
  private readonly resumes = new Map<Label, string>();
  /** The loop that C's own `break` leaves, and the one that its `continue` resumes. */
  private innermost: { readonly break?: Label; readonly continue?: Label } = {};

  constructor(
    private readonly survey: Survey,
    private readonly expressions: ExpressionWriter,
    private readonly faultCall: string | undefined,
  ) {
    this.labels = new Namer(expressions.dialect.isReserved);
  }

  /** Writes `block` one level in, from its statement number `start` on. */
  indented(block: Block, start = 0): void {
    this.shift(1);
    this.sequence(block, start);
    this.shift(-1);
  }

  private shift(levels: number): void {
    this.indent += levels;
    this.depth += levels;
  }

  private line(code: string): void {
    this.code += `${INDENTS[this.indent]!}${code}\n`;
  }

  private sequence(block: Block, start: number): void {
    if (this.depth >= DEEPEST_BLOCK) return this.flat(block, start);
    for (let position = start; position < block.length; position++) {
      const node = block[position]!;
      const { kind } = node;
      if (kind === 'if') this.branch(node);
      else if (kind === 'loop') this.loop(node, '');
      else if (kind === 'block') {
        this.braced(node.body, 0);
        this.land(this.exits, node.label);
      } else {
        const next = block[position + 1];
        if (
          kind === 'let' &&
          next?.kind === 'loop' &&
          this.counts(node.variable, next, position + 1)
        ) {
          this.loop(next, this.simple(node));
          position++;
        } else this.line(`${this.simple(node)};`);
      }
    }
  }

  private flat(block: Block, start = 0): void {
    for (let position = start; position < block.length; position++) {
      const node = block[position]!;
      if (node.kind === 'if') this.flatBranch(node);
      else if (node.kind === 'loop') {
        const head = this.labels.fresh(`repeat_${node.label.name}`);
        this.line(`${head}:;`);
        this.flat(node.body);
        this.land(this.resumes, node.label);
        this.flat(node.continuing);
        this.line(`goto ${head};`);
      } else if (node.kind === 'block') this.flat(node.body);
      else this.line(`${this.simple(node)};`);
      if (node.kind === 'loop' || node.kind === 'block') this.land(this.exits, node.label);
    }
  }

  private flatBranch({ condition, then, otherwise }: StatementOf<'if'>): void {
    if (then.length === 1 && isJump(then[0]!)) {
      this.line(`if (${this.test(condition)}) ${this.simple(then[0]!)};`);
      return this.flat(otherwise);
    }
    const end = this.labels.fresh('end_if');
    const second = otherwise.length > 0 ? this.labels.fresh('otherwise') : end;
    this.line(`if (${this.expressions.code(negate(condition))}) goto ${second};`);
    this.flat(then);
    if (second !== end) {
      this.line(`goto ${end};`);
      this.line(`${second}:;`);
      this.flat(otherwise);
    }
    this.line(`${end}:;`);
  }

  private braced(block: Block, start: number): void {
    this.line('{');
    this.indented(block, start);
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
          faultArguments(node).reduce(
            (call, arg) => `${call}, ${expressions.code(arg)}`,
            this.faultCall ?? unlowered(node),
          ) + ')'
        );
      default:
        return unlowered(node);
    }
  }

  /** C++ lets a `goto` pass a declaration only if that has no initialiser. */
  private declaration(variable: Variable): string {
    const name = this.expressions.name(variable).code;
    const declared = `${this.expressions.types.value(variable.type)} ${name}`;
    return this.depth < DEEPEST_BLOCK ? declared : `${declared}; ${name}`;
  }

  private assignment({ variable, value }: StatementOf<'assign'>): string {
    const name = this.expressions.name(variable).code;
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

  private test(condition: Expression): string {
    return this.expressions.code(
      condition.kind === 'unary' ? negate(condition.operand) : condition,
    );
  }

  private branch(first: StatementOf<'if'>): void {
    let { condition, then, otherwise } = first;
    if (then.length === 0 && otherwise.length > 0)
      [condition, then, otherwise] = [negate(condition), otherwise, then];
    if (then.length === 1 && otherwise.length === 0 && isJump(then[0]!))
      return this.line(`if (${this.test(condition)}) ${this.simple(then[0]!)};`);
    this.line(`if (${this.test(condition)}) {`);
    this.indented(then);
    const { depth } = this;
    while (otherwise.length === 1 && this.depth + 1 < DEEPEST_BLOCK) {
      const next = otherwise[0]!;
      if (next.kind !== 'if') break;
      this.depth++;
      this.line(`} else if (${this.test(next.condition)}) {`);
      this.indented(next.then);
      otherwise = next.otherwise;
    }
    if (otherwise.length > 0) {
      this.line('} else {');
      this.indented(otherwise);
    }
    this.depth = depth;
    this.line('}');
  }

  private loop(node: Loop, start: string): void {
    const { label, body, continuing } = node;
    const exit = exitCondition(node);
    const first = exit ? 1 : 0;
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
    this.shift(1);
    // C++ forbids a jump past a declaration in the same scope.
    if (!stepsInHead && this.survey.continued.has(label)) this.braced(body, first);
    else this.sequence(body, first);
    this.land(this.resumes, label);
    if (!stepsInHead) this.sequence(continuing, 0);
    this.shift(-1);
    this.innermost = outer;
    this.line('}');
    this.land(this.exits, label);
  }

  /** Places the C label, if a `goto` asked for one. */
  private land(targets: Map<Label, string>, label: Label): void {
    if (targets.has(label)) this.line(`${targets.get(label)}:;`);
    targets.delete(label);
  }

  /** Whether `loop`, at `position` in its block, steps `variable` and is the last to mention it. */
  private counts(variable: Variable, loop: Loop, position: number): boolean {
    return (
      this.survey.lifetimes.get(variable)!.last === position &&
      loop.continuing.some((step) => step.kind === 'assign' && step.variable === variable)
    );
  }
}
