import type { Position } from '../../../dsl/format.ts';
import { unlowered, UnsupportedOnTarget } from '../../errors.ts';
import type { Block, Label, Statement, StatementOf, Variable } from '../../ir/nodes.ts';
import { faultArguments } from '../fault-recorder.ts';
import { access, expression } from './expressions.ts';
import type { Line, Script } from './script.ts';

/** No other name ends in a dollar sign. */
export const REPORT_FAULT = 'reportFault$';

/** Deeper code is indented no further, so that the text grows in step with the kernel. */
const INDENTS = Array.from({ length: 40 }, (_, depth) => '  '.repeat(depth + 2));

/** V8 keeps each in eight bytes of a stack of 984 KB. */
const MOST_VARIABLES = 100_000;

/** One line a statement, so that a debugger stops where the source does. */
export function statements(script: Script, body: Block, start: Position): Line[] {
  const writer = new StatementWriter(script);
  writer.block(body, start, 0);
  return writer.lines;
}

class StatementWriter {
  readonly lines: Line[] = [];
  private variablesInScope = 0;

  constructor(private readonly script: Script) {}

  /** `at` is the position of what encloses the block, for statements that have none. */
  block(block: Block, at: Position, depth: number): void {
    const outer = this.variablesInScope;
    for (const node of block) this.statement(node, node.span ?? at, depth);
    this.variablesInScope = outer;
  }

  private line(depth: number, text: string, position?: Position): void {
    this.lines.push({ text: INDENTS[Math.min(depth, INDENTS.length - 1)]! + text, position });
  }

  private name(thing: Variable | Label): string {
    return this.script.namer.name(thing, thing.name);
  }

  private declaration(variable: Variable): string {
    if (++this.variablesInScope > MOST_VARIABLES) {
      throw new UnsupportedOnTarget(
        `it has over ${MOST_VARIABLES} numbers in scope at once, more than a JavaScript stack holds. Split it, or turn repeated code into a loop.`,
      );
    }
    return `let ${this.name(variable)} = `;
  }

  private statement(node: Statement, at: Position, depth: number): void {
    const { script } = this;
    switch (node.kind) {
      case 'if':
        this.line(depth, `if (${expression(script, node.condition, at)}) {`, node.span);
        this.block(node.then, at, depth + 1);
        if (node.otherwise.length > 0) this.line(depth, '} else {');
        this.block(node.otherwise, at, depth + 1);
        return this.line(depth, '}');
      case 'loop':
        this.line(depth, `${this.name(node.label)}: for (;;) {`);
        this.line(depth + 1, 'if (--launch.fuel < 0) yield;');
        this.line(depth + 1, `${this.name(node.label)}$body: {`);
        this.block(node.body, at, depth + 2);
        this.line(depth + 1, '}');
        this.block(node.continuing, at, depth + 1);
        return this.line(depth, '}');
      case 'block':
        this.line(depth, `${this.name(node.label)}: {`);
        this.block(node.body, at, depth + 1);
        return this.line(depth, '}');
      case 'fault': {
        const args = faultArguments(node).map((arg) => expression(script, arg, at));
        return this.line(depth, `${REPORT_FAULT}(${args.join(', ')});`);
      }
      case 'fence':
        // One thread runs every work-item, so its accesses are already in order.
        return;
      default:
        return this.line(depth, `${this.simple(node, at)};`, node.span);
    }
  }

  private simple(node: Statement, at: Position): string {
    const { script } = this;
    switch (node.kind) {
      case 'let':
        return this.declaration(node.variable) + expression(script, node.value, at);
      case 'assign':
        return `${this.name(node.variable)} = ${expression(script, node.value, at)}`;
      case 'store': {
        const { memory, stored, index, place } = access(script, node.address, at);
        return `${memory}.store('${stored}', ${index}, ${expression(script, node.value, at)}, ${place})`;
      }
      case 'atomic':
        return this.atomic(node, at);
      case 'break':
        return `break ${this.name(node.label)}`;
      case 'continue':
        return `break ${this.name(node.label)}$body`;
      case 'return':
        return 'return';
      case 'barrier':
        return `yield '${node.fence}'`;
      default:
        return unlowered(node);
    }
  }

  private atomic({ op, type, address, args, result }: StatementOf<'atomic'>, at: Position): string {
    const { memory, index, place } = access(this.script, address, at);
    const values = args.map((arg) => expression(this.script, arg, at));
    const call = `${memory}.atomic(${[`'${op}'`, `'${type.scalar}'`, index, place, ...values].join(', ')})`;
    return result ? this.declaration(result) + call : call;
  }
}
