import { read } from './expressions.ts';
import type { Block, Expression, Label, Statement, Variable } from './nodes.ts';
import { mapBlocks, mapExpressions, rewriteExpression } from './traverse.ts';

/** Copies code, giving each variable and label that it declares a new identity. */
export class Cloner {
  private readonly labels = new Map<Label, Label>();

  /** `variables` may start with replacements for variables declared outside the copied code. */
  constructor(readonly variables = new Map<Variable, Variable>()) {}

  block(block: Block): Block {
    return block.map((node) => this.statement(node));
  }

  expression(root: Expression): Expression {
    return rewriteExpression(root, (node) => {
      const renamed = node.kind === 'read' && this.variables.get(node.variable);
      return renamed ? read(renamed) : node;
    });
  }

  private statement(original: Statement): Statement {
    const node = mapExpressions(original, (root) => this.expression(root));
    const cloneBlock = (block: Block): Block => this.block(block);
    switch (node.kind) {
      case 'let':
        return {
          kind: 'let',
          variable: this.fresh(node.variable),
          value: node.value,
          span: node.span,
        };
      case 'atomic':
        return node.result ? { ...node, result: this.fresh(node.result) } : node;
      case 'assign':
        return { ...node, variable: this.variables.get(node.variable) ?? node.variable };
      case 'break':
      case 'continue':
        return { ...node, label: this.labels.get(node.label) ?? node.label };
      case 'loop':
      case 'block': {
        const label = { ...node.label };
        this.labels.set(node.label, label);
        return mapBlocks({ ...node, label }, cloneBlock);
      }
      default:
        return mapBlocks(node, cloneBlock);
    }
  }

  private fresh(variable: Variable): Variable {
    const copy = { name: variable.name, type: variable.type };
    this.variables.set(variable, copy);
    return copy;
  }
}
