/**
 * The only code that knows where each node keeps its children. The common nodes are rebuilt field by
 * field: V8 copies objects of many shapes slowly, and gives the copies yet more shapes.
 */
import { indicesOf, mapIndices } from './address.ts';
import type { Address, Block, Expression, Statement } from './nodes.ts';

type Rewrite<T> = (node: T) => T;

const NONE: readonly never[] = [];

/** In evaluation order. */
export function operandsOf(node: Expression): readonly Expression[] {
  switch (node.kind) {
    case 'constant':
    case 'read':
    case 'input':
    case 'id':
    case 'thread':
      return NONE;
    case 'load':
      return indicesOf(node.address);
    case 'unary':
    case 'convert':
    case 'bitcast':
    case 'splat':
    case 'extract':
    case 'reduce':
      return [node.operand];
    case 'binary':
    case 'compare':
    case 'shuffle':
      return [node.left, node.right];
    case 'select':
      return [node.condition, node.whenTrue, node.whenFalse];
    case 'call':
    case 'pack':
      return node.args;
  }
}

/** Rewrites the direct operands, keeping the type. Returns `node` itself when none changes. */
export function mapOperands(node: Expression, map: Rewrite<Expression>): Expression {
  switch (node.kind) {
    case 'constant':
    case 'read':
    case 'input':
    case 'id':
    case 'thread':
      return node;
    case 'load': {
      const address = mapIndices(node.address, map);
      return address === node.address ? node : { kind: 'load', type: node.type, address };
    }
    case 'unary':
    case 'convert':
    case 'bitcast':
    case 'splat':
    case 'extract':
    case 'reduce': {
      const operand = map(node.operand);
      return operand === node.operand ? node : { ...node, operand };
    }
    case 'binary': {
      const left = map(node.left);
      const right = map(node.right);
      if (left === node.left && right === node.right) return node;
      const { type, op, exact } = node;
      return exact === undefined
        ? { kind: 'binary', type, op, left, right }
        : { kind: 'binary', type, op, left, right, exact };
    }
    case 'compare': {
      const left = map(node.left);
      const right = map(node.right);
      if (left === node.left && right === node.right) return node;
      return { kind: 'compare', type: node.type, op: node.op, left, right };
    }
    case 'shuffle': {
      const left = map(node.left);
      const right = map(node.right);
      return left === node.left && right === node.right ? node : { ...node, left, right };
    }
    case 'select': {
      const condition = map(node.condition);
      const whenTrue = map(node.whenTrue);
      const whenFalse = map(node.whenFalse);
      const same =
        condition === node.condition && whenTrue === node.whenTrue && whenFalse === node.whenFalse;
      return same ? node : { kind: 'select', type: node.type, condition, whenTrue, whenFalse };
    }
    case 'call':
    case 'pack': {
      const args = node.args.map((arg) => map(arg));
      return args.every((arg, position) => arg === node.args[position]) ? node : { ...node, args };
    }
  }
}

/** Rewrites a whole expression, operands first. */
export function rewriteExpression(root: Expression, rewrite: Rewrite<Expression>): Expression {
  const visit = (node: Expression): Expression => rewrite(mapOperands(node, visit));
  return visit(root);
}

/** Visits a whole expression, operands first. */
export function walkExpression(node: Expression, visit: (node: Expression) => void): void {
  // Most nodes are leaves or binary, and those need no list of operands.
  if (node.kind === 'binary') {
    walkExpression(node.left, visit);
    walkExpression(node.right, visit);
  } else if (node.kind !== 'read' && node.kind !== 'constant' && node.kind !== 'input') {
    for (const operand of operandsOf(node)) walkExpression(operand, visit);
  }
  visit(node);
}

export function someExpression(node: Expression, test: (node: Expression) => boolean): boolean {
  return test(node) || operandsOf(node).some((operand) => someExpression(operand, test));
}

/** What the statement itself evaluates, in order, leaving out nested blocks. */
export function expressionsOf(node: Statement): readonly Expression[] {
  switch (node.kind) {
    case 'let':
    case 'assign':
      return [node.value];
    case 'store':
      return [...indicesOf(node.address), node.value];
    case 'atomic':
      return [...indicesOf(node.address), ...node.args];
    case 'if':
    case 'assert':
      return [node.condition];
    case 'print':
      return node.parts.flatMap((part) => (typeof part === 'string' ? NONE : part.components));
    case 'check':
      return [node.index, node.length];
    case 'fault':
      return [node.index, node.length, ...node.workItem];
    case 'loop':
    case 'block':
    case 'break':
    case 'continue':
    case 'return':
    case 'barrier':
    case 'fence':
      return NONE;
  }
}

/** Rewrites what `expressionsOf` lists. */
export function mapExpressions(node: Statement, map: Rewrite<Expression>): Statement {
  const mapAll = (list: readonly Expression[]): Expression[] => list.map((item) => map(item));
  switch (node.kind) {
    case 'let':
    case 'assign': {
      const value = map(node.value);
      return value === node.value
        ? node
        : { kind: node.kind, variable: node.variable, value, span: node.span };
    }
    case 'store':
      return {
        kind: 'store',
        address: mapIndices(node.address, map),
        value: map(node.value),
        span: node.span,
      };
    case 'atomic':
      return { ...node, address: mapIndices(node.address, map), args: mapAll(node.args) };
    case 'if':
    case 'assert': {
      const condition = map(node.condition);
      return condition === node.condition ? node : { ...node, condition };
    }
    case 'print':
      return {
        ...node,
        parts: node.parts.map((part) =>
          typeof part === 'string' ? part : { ...part, components: mapAll(part.components) },
        ),
      };
    case 'check':
      return { ...node, index: map(node.index), length: map(node.length) };
    case 'fault':
      return {
        ...node,
        index: map(node.index),
        length: map(node.length),
        workItem: mapAll(node.workItem),
      };
    case 'loop':
    case 'block':
    case 'break':
    case 'continue':
    case 'return':
    case 'barrier':
    case 'fence':
      return node;
  }
}

export function blocksOf(node: Statement): readonly Block[] {
  switch (node.kind) {
    case 'if':
      return [node.then, node.otherwise];
    case 'loop':
      return [node.body, node.continuing];
    case 'block':
      return [node.body];
    case 'check':
      return [node.onFailure];
    default:
      return NONE;
  }
}

export function mapBlocks(node: Statement, map: Rewrite<Block>): Statement {
  switch (node.kind) {
    case 'if':
      return {
        kind: 'if',
        condition: node.condition,
        then: map(node.then),
        otherwise: map(node.otherwise),
        unlikely: node.unlikely,
        span: node.span,
      };
    case 'loop':
      return {
        kind: 'loop',
        label: node.label,
        body: map(node.body),
        continuing: map(node.continuing),
        span: node.span,
      };
    case 'block':
      return { kind: 'block', label: node.label, body: map(node.body), span: node.span };
    case 'check':
      return { ...node, onFailure: map(node.onFailure) };
    default:
      return node;
  }
}

/** Visits every statement, each before those nested in it. */
export function walkStatements(block: Block, visit: (node: Statement) => void): void {
  for (const node of block) {
    visit(node);
    if (node.kind === 'let' || node.kind === 'assign') continue;
    for (const inner of blocksOf(node)) walkStatements(inner, visit);
  }
}

export function someStatement(block: Block, test: (node: Statement) => boolean): boolean {
  return block.some(
    (node) => test(node) || blocksOf(node).some((inner) => someStatement(inner, test)),
  );
}

/** Replaces every statement with any number of others, nested ones first. */
export function rewriteStatements(
  block: Block,
  rewrite: (node: Statement) => Statement | Block,
): Block {
  // Several times faster than `flatMap`, and every pass comes through here.
  const visit = (inner: Block): Block => {
    const result: Statement[] = [];
    for (const node of inner) {
      const replacement = rewrite(mapBlocks(node, visit));
      if ('kind' in replacement) result.push(replacement);
      else for (const part of replacement) result.push(part);
    }
    return result;
  };
  return visit(block);
}

export function walkAllExpressions(block: Block, visit: (node: Expression) => void): void {
  walkStatements(block, (node) => {
    for (const root of expressionsOf(node)) walkExpression(root, visit);
  });
}

export function rewriteAllExpressions(block: Block, rewrite: Rewrite<Expression>): Block {
  return rewriteStatements(block, (node) =>
    mapExpressions(node, (root) => rewriteExpression(root, rewrite)),
  );
}

/** Visits the address of every load, store and atomic. */
export function walkAddresses(
  block: Block,
  visit: (address: Address, written: boolean) => void,
): void {
  const visitLoad = (node: Expression): void => {
    if (node.kind === 'load') visit(node.address, false);
  };
  walkStatements(block, (node) => {
    for (const root of expressionsOf(node)) walkExpression(root, visitLoad);
    if (node.kind === 'store' || node.kind === 'atomic') visit(node.address, true);
  });
}
