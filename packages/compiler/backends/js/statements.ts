import type { Position } from '../../../dsl/format.ts';
import { unlowered } from '../../errors.ts';
import type { Block, Expression, Label, Statement, Variable } from '../../ir/nodes.ts';
import { faultArguments } from '../fault-recorder.ts';
import { access, expression } from './expressions.ts';
import type { Line, Script } from './script.ts';

/** No other name ends in a dollar sign. */
export const REPORT_FAULT = 'reportFault$';

/** One line a statement, so that a debugger stops where the source does. */
export function statements(script: Script, body: Block, start: Position, margin: string): Line[] {
  const lines: Line[] = [];
  const name = (thing: Variable | Label): string => script.namer.name(thing, thing.name);
  const block = (nodes: Block, at: Position, indent: string): void => {
    for (const node of nodes) statement(node, node.span ?? at, indent);
  };

  function statement(node: Statement, at: Position, indent: string): void {
    const print = (value: Expression): string => expression(script, value, at);
    const mapped = (text: string): void =>
      void lines.push({ text: indent + text, position: node.span });
    const unmapped = (text: string): void => void lines.push({ text: indent + text });
    const nested = (nodes: Block, depth = '  '): void => block(nodes, at, indent + depth);
    switch (node.kind) {
      case 'let':
        return mapped(`let ${name(node.variable)} = ${print(node.value)};`);
      case 'assign':
        return mapped(`${name(node.variable)} = ${print(node.value)};`);
      case 'store': {
        const { memory, stored, index, place } = access(script, node.address, at);
        return mapped(`${memory}.store('${stored}', ${index}, ${print(node.value)}, ${place});`);
      }
      case 'atomic': {
        const { memory, index, place } = access(script, node.address, at);
        const args = [
          `'${node.op}'`,
          `'${node.type.scalar}'`,
          index,
          place,
          ...node.args.map(print),
        ];
        const target = node.result ? `let ${name(node.result)} = ` : '';
        return mapped(`${target}${memory}.atomic(${args.join(', ')});`);
      }
      case 'if':
        mapped(`if (${print(node.condition)}) {`);
        nested(node.then);
        if (node.otherwise.length > 0) unmapped('} else {');
        nested(node.otherwise);
        return unmapped('}');
      case 'loop':
        unmapped(`${name(node.label)}: for (;;) {`);
        unmapped('  if (--launch.fuel < 0) yield;');
        unmapped(`  ${name(node.label)}$body: {`);
        nested(node.body, '    ');
        unmapped('  }');
        nested(node.continuing);
        return unmapped('}');
      case 'block':
        unmapped(`${name(node.label)}: {`);
        nested(node.body);
        return unmapped('}');
      case 'break':
        return mapped(`break ${name(node.label)};`);
      case 'continue':
        return mapped(`break ${name(node.label)}$body;`);
      case 'return':
        return mapped('return;');
      case 'barrier':
        return mapped(`yield '${node.fence}';`);
      case 'fault':
        return unmapped(`${REPORT_FAULT}(${faultArguments(node).map(print).join(', ')});`);
      case 'fence':
        // One thread runs every work-item, so its accesses are already in order.
        return;
      default:
        return unlowered(node);
    }
  }

  block(body, start, margin);
  return lines;
}
