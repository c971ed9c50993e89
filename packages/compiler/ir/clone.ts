/** Copies of code. */
import { read } from './expressions.ts';
import type { Block, Label, Statement, Variable } from './nodes.ts';
import {
  mapBlocks,
  mapExpressions,
  mapStatements,
  rewriter,
  rewriteStatements,
} from './traverse.ts';

/** Copies code, giving each variable and label that it declares a new identity. */
export class Cloner {
  private readonly labels = new Map<Label, Label>();

  /** `variables` may start with replacements for variables declared outside the copied code. */
  constructor(readonly variables = new Map<Variable, Variable>()) {}

  readonly block = (block: Block): Block => block.map(this.statement);

  readonly expression = rewriter((node) => {
    const renamed = node.kind === 'read' && this.variables.get(node.variable);
    return renamed ? read(renamed) : node;
  });

  private readonly statement = (original: Statement): Statement => {
    const node = mapExpressions(original, this.expression);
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
        return {
          kind: 'assign',
          variable: this.variables.get(node.variable) ?? node.variable,
          value: node.value,
          span: node.span,
        };
      case 'break':
      case 'continue':
        return {
          kind: node.kind,
          label: this.labels.get(node.label) ?? node.label,
          span: node.span,
        };
      case 'loop':
      case 'block': {
        const label = { name: node.label.name };
        this.labels.set(node.label, label);
        return mapBlocks({ ...node, label }, this.block);
      }
      default:
        return mapBlocks(node, this.block);
    }
  };

  private fresh(variable: Variable): Variable {
    const copy = { name: variable.name, type: variable.type };
    this.variables.set(variable, copy);
    return copy;
  }
}

/** The code with a copy of each statement that occurs again, so that statements can be told apart. */
export function distinct(code: Block): Block {
  const seen = new Set<Statement>();
  const visit = (block: Block): Block => mapStatements(block, single);
  function single(original: Statement): Statement {
    // No variable is declared twice.
    if (original.kind === 'let') return original;
    const node = mapBlocks(original, visit);
    if (node !== original) return node;
    if (seen.has(node)) return { ...node };
    seen.add(node);
    return node;
  }
  return visit(code);
}

/** Turns each `continue` of `loop` into a `break` to `end`, for a copy of one round of it. */
export function continuesAsBreaks(block: Block, loop: Label, end: Label): Block {
  return rewriteStatements(block, (node) =>
    node.kind === 'continue' && node.label === loop ? { ...node, kind: 'break', label: end } : node,
  );
}
