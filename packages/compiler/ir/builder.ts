import { binary, compare, int, not, read } from './expressions.ts';
import type { Address, Block, Expression, Label, Span, Statement, Variable } from './nodes.ts';

/** Not a spread: V8 gives a shape of its own to each such copy that gains a field, which slows every pass. */
function placed(statement: Statement, span: Span): Statement {
  return Object.assign({}, statement, { span });
}

/** Collects statements in order, giving each the current span. */
export class Builder {
  statements: Statement[] = [];

  constructor(public span?: Span) {}

  emit(statement: Statement): void {
    this.statements.push(statement.span || !this.span ? statement : placed(statement, this.span));
  }

  emitAll(block: Block): void {
    for (const statement of block) this.emit(statement);
  }

  /** Declares a variable that may be assigned later. */
  declare(name: string, value: Expression): Variable {
    const variable = { name, type: value.type };
    this.emit({ kind: 'let', variable, value, span: this.span });
    return variable;
  }

  /** Evaluates `value` here, once, and returns a cheap expression for the result. */
  bind(name: string, value: Expression): Expression {
    if (value.kind === 'constant' || value.kind === 'input') return value;
    return read(this.declare(name, value));
  }

  /** Like `bind`, where no variable is assigned before the result's last use. */
  share(name: string, value: Expression): Expression {
    return value.kind === 'read' ? value : this.bind(name, value);
  }

  assign(variable: Variable, value: Expression): void {
    this.emit({ kind: 'assign', variable, value, span: this.span });
  }

  store(address: Address, value: Expression): void {
    this.emit({ kind: 'store', address, value, span: this.span });
  }

  /** Returns what `build` emits, instead of appending it. */
  nest(build: () => void): Statement[] {
    const outer = this.statements;
    const inner = (this.statements = []);
    try {
      build();
    } finally {
      this.statements = outer;
    }
    return inner;
  }

  if(condition: Expression, then: () => void, otherwise?: () => void): void {
    this.emit({
      kind: 'if',
      condition,
      then: this.nest(then),
      otherwise: otherwise ? this.nest(otherwise) : [],
      unlikely: undefined,
      span: this.span,
    });
  }

  breakUnless(condition: Expression, label: Label): void {
    this.if(not(condition), () => this.emit({ kind: 'break', label }));
  }

  loop(name: string, body: (label: Label) => void, continuing?: () => void): void {
    const label = { name };
    this.emit({
      kind: 'loop',
      label,
      body: this.nest(() => body(label)),
      continuing: continuing ? this.nest(continuing) : [],
    });
  }

  /** `for (name = from; name < to; name += step)`, with `to` and `step` evaluated each time. */
  count(
    name: string,
    from: Expression,
    to: Expression,
    body: (counter: Expression, label: Label) => void,
    step: Expression = int(1),
  ): void {
    const counter = this.declare(name, from);
    this.loop(
      name,
      (label) => {
        this.breakUnless(compare('lt', read(counter), to), label);
        body(read(counter), label);
      },
      () => this.assign(counter, binary('add', read(counter), step)),
    );
  }
}
