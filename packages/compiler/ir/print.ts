/** The IR as text, for snapshots and for reports of compiler bugs. */
import { describeType } from '../../dsl/data-type.ts';
import { Namer } from '../backends/namer.ts';
import { surveyOf } from '../backends/survey.ts';
import { stepInto } from './address.ts';
import type {
  Address,
  Block,
  Expression,
  Kernel,
  Label,
  Memory,
  Statement,
  Variable,
} from './nodes.ts';
import { operandsOf } from './traverse.ts';
import type { ValueType } from './types.ts';

export function describeValueType({ scalar, lanes }: ValueType): string {
  return lanes === 1 ? scalar : `${scalar}<${lanes}>`;
}

export function printKernel(kernel: Kernel): string {
  const printer = new Printer();
  const mapped = kernel.mapped ? ` ${kernel.mapped.mapping}<${kernel.mapped.lanes}>` : '';
  const lines = [
    `kernel ${kernel.name}${mapped}`,
    ...surveyOf(kernel.body).memories.map((memory) => `  ${printer.memory(memory)}`),
    ...printer.block(kernel.body),
  ];
  return `${lines.join('\n')}\n`;
}

export function printStatement(node: Statement): string {
  return new Printer().statement(node).join('\n');
}

class Printer {
  private readonly namer = new Namer(() => false);

  memory(memory: Memory): string {
    const head = `${memory.space} ${this.name(memory)}: ${describeType(memory.element)}`;
    if (memory.kind === 'table') return `${head}[] = ${memory.values.join(', ')}`;
    return `${head}[${memory.kind === 'declared' ? memory.length : ''}]`;
  }

  block(block: Block): string[] {
    return block.flatMap((node) => this.statement(node)).map((line) => `  ${line}`);
  }

  statement(node: Statement): string[] {
    const section = (head: string, block: Block): string[] =>
      block.length ? [head, ...this.block(block)] : [];
    switch (node.kind) {
      case 'let':
        return [`${this.declaration(node.variable)} = ${this.expression(node.value)}`];
      case 'assign':
        return [`${this.name(node.variable)} = ${this.expression(node.value)}`];
      case 'store':
        return [`${this.address(node.address)} = ${this.expression(node.value)}`];
      case 'atomic': {
        const result = node.result ? `${this.declaration(node.result)} = ` : '';
        const args = [this.address(node.address), ...node.args.map((arg) => this.expression(arg))];
        return [`${result}atomic.${node.op}(${args.join(', ')})`];
      }
      case 'if':
        return [
          `if ${this.expression(node.condition)}`,
          ...this.block(node.then),
          ...section('else', node.otherwise),
        ];
      case 'loop':
        return [
          `loop ${this.name(node.label)}`,
          ...this.block(node.body),
          ...section('continuing', node.continuing),
        ];
      case 'block':
        return [`block ${this.name(node.label)}`, ...this.block(node.body)];
      case 'break':
      case 'continue':
        return [`${node.kind} ${this.name(node.label)}`];
      case 'return':
        return ['return'];
      case 'barrier':
      case 'fence':
        return [`${node.kind} ${node.fence}`];
      case 'assert':
        return [`assert ${this.expression(node.condition)}`];
      case 'print': {
        const parts = node.parts.map((part) =>
          typeof part === 'string' ? JSON.stringify(part) : `(${this.list(part.components)})`,
        );
        return [`print ${parts.join(' ')}`];
      }
      case 'check':
        return [
          `check#${node.site} ${this.list([node.index, node.length])} else`,
          ...this.block(node.onFailure),
        ];
      case 'fault':
        return [`fault#${node.site} ${this.list([node.index, node.length, ...node.workItem])}`];
    }
  }

  private expression(node: Expression): string {
    const applied = (head: string): string => `${head}(${this.list(operandsOf(node))})`;
    switch (node.kind) {
      case 'constant':
        return `${Object.is(node.value, -0) ? '-0' : node.value}:${describeValueType(node.type)}`;
      case 'read':
        return this.name(node.variable);
      case 'input':
        return `$${node.name}`;
      case 'id':
      case 'thread':
        return `${node.kind}.${node.id}.${'xyz'[node.axis]}`;
      case 'load':
        return this.address(node.address) + (node.type.lanes > 1 ? `<${node.type.lanes}>` : '');
      case 'binary':
        return applied(node.exact ? `${node.op}.exact` : node.op);
      case 'unary':
      case 'compare':
      case 'reduce':
        return applied(node.op);
      case 'call':
        return applied(`@${node.name}`);
      case 'convert':
      case 'bitcast':
      case 'splat':
        return applied(`${node.kind}.${describeValueType(node.type)}`);
      case 'extract':
        return applied(`extract.${node.lane}`);
      case 'shuffle':
        return applied(`shuffle[${node.picks.join(' ')}]`);
      case 'select':
      case 'pack':
        return applied(node.kind);
    }
  }

  private address({ memory, index, path, skip }: Address): string {
    let text = `${this.name(memory)}[${this.expression(index)}]`;
    let type = memory.element;
    for (const step of path) {
      if (step.kind === 'element') text += `[${this.expression(step.index)}]`;
      else text += `.${type.kind === 'struct' ? type.fields[step.position]?.name : step.position}`;
      type = stepInto(type, step);
    }
    return skip ? `${text}+${skip}` : text;
  }

  private list(nodes: readonly Expression[]): string {
    return nodes.map((node) => this.expression(node)).join(', ');
  }

  private declaration(variable: Variable): string {
    return `let ${this.name(variable)}: ${describeValueType(variable.type)}`;
  }

  private name(named: Variable | Label | Memory): string {
    return this.namer.name(named, named.name);
  }
}
