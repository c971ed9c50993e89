/**
 * The only code that knows where each node keeps its children. A rewrite that changes nothing
 * returns the node or block itself.
 *
 * A build is over before V8 has optimised much, so this is written for its interpreter: the common
 * kinds come first, need no list of children, and are rebuilt field by field, since V8 copies
 * objects of many shapes slowly and gives the copies yet more shapes.
 */
import { indicesOf, mapIndices } from './address.ts';
import type { Address, Block, Expression, Statement } from './nodes.ts';

type Rewrite<T> = (node: T) => T;

const NONE: readonly never[] = [];

/** In evaluation order. */
export function operandsOf(node: Expression): readonly Expression[] {
  switch (node.kind) {
    case 'read':
    case 'constant':
    case 'input':
      return NONE;
    case 'binary':
    case 'compare':
    case 'shuffle':
      return [node.left, node.right];
    case 'convert':
    case 'unary':
    case 'bitcast':
    case 'splat':
    case 'extract':
    case 'reduce':
      return [node.operand];
    case 'load':
      return indicesOf(node.address);
    case 'id':
    case 'thread':
      return NONE;
    case 'select':
      return [node.condition, node.whenTrue, node.whenFalse];
    case 'call':
    case 'pack':
      return node.args;
  }
}

/** Returns `list` itself when no item changes. */
function mapList<T>(list: readonly T[], map: Rewrite<T>): readonly T[] {
  let result: T[] | undefined;
  for (let at = 0; at < list.length; at++) {
    const item = map(list[at]!);
    if (item !== list[at]) (result ??= list.slice())[at] = item;
  }
  return result ?? list;
}

/** Rewrites the direct operands, keeping the type. */
export function mapOperands(node: Expression, map: Rewrite<Expression>): Expression {
  switch (node.kind) {
    case 'read':
    case 'constant':
    case 'input':
      return node;
    case 'binary': {
      const left = map(node.left);
      const right = map(node.right);
      if (left === node.left && right === node.right) return node;
      const { type, op, exact } = node;
      return exact
        ? { kind: 'binary', type, op, left, right, exact }
        : { kind: 'binary', type, op, left, right };
    }
    case 'convert':
    case 'bitcast':
    case 'splat': {
      const operand = map(node.operand);
      return operand === node.operand ? node : { kind: node.kind, type: node.type, operand };
    }
    case 'compare': {
      const left = map(node.left);
      const right = map(node.right);
      if (left === node.left && right === node.right) return node;
      return { kind: 'compare', type: node.type, op: node.op, left, right };
    }
    case 'load': {
      const address = mapIndices(node.address, map);
      return address === node.address ? node : { kind: 'load', type: node.type, address };
    }
    case 'unary': {
      const operand = map(node.operand);
      return operand === node.operand
        ? node
        : { kind: 'unary', type: node.type, op: node.op, operand };
    }
    case 'id':
    case 'thread':
      return node;
    case 'select': {
      const condition = map(node.condition);
      const whenTrue = map(node.whenTrue);
      const whenFalse = map(node.whenFalse);
      const same =
        condition === node.condition && whenTrue === node.whenTrue && whenFalse === node.whenFalse;
      return same ? node : { kind: 'select', type: node.type, condition, whenTrue, whenFalse };
    }
    case 'extract':
    case 'reduce': {
      const operand = map(node.operand);
      return operand === node.operand ? node : { ...node, operand };
    }
    case 'shuffle': {
      const left = map(node.left);
      const right = map(node.right);
      return left === node.left && right === node.right ? node : { ...node, left, right };
    }
    case 'call':
    case 'pack': {
      const args = mapList(node.args, map);
      return args === node.args ? node : { ...node, args };
    }
  }
}

/** A function that rewrites a whole expression, operands first. */
export function rewriter(rewrite: Rewrite<Expression>): Rewrite<Expression> {
  const visit = (node: Expression): Expression => rewrite(mapOperands(node, visit));
  return visit;
}

export function rewriteExpression(root: Expression, rewrite: Rewrite<Expression>): Expression {
  return rewriter(rewrite)(root);
}

/** Visits a whole expression, operands first. */
export function walkExpression(node: Expression, visit: (node: Expression) => void): void {
  switch (node.kind) {
    case 'read':
    case 'constant':
    case 'input':
      break;
    case 'binary':
    case 'compare':
      walkExpression(node.left, visit);
      walkExpression(node.right, visit);
      break;
    case 'convert':
    case 'unary':
      walkExpression(node.operand, visit);
      break;
    default: {
      const operands = operandsOf(node);
      for (let at = 0; at < operands.length; at++) walkExpression(operands[at]!, visit);
    }
  }
  visit(node);
}

export function someExpression(node: Expression, test: (node: Expression) => boolean): boolean {
  if (test(node)) return true;
  const operands = operandsOf(node);
  for (let at = 0; at < operands.length; at++) if (someExpression(operands[at]!, test)) return true;
  return false;
}

/** What the statement itself evaluates, in order, leaving out nested blocks. */
export function expressionsOf(node: Statement): readonly Expression[] {
  switch (node.kind) {
    case 'let':
    case 'assign':
      return [node.value];
    case 'store':
      return node.address.path.length
        ? [...indicesOf(node.address), node.value]
        : [node.address.index, node.value];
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

/** Visits every node of what `expressionsOf` lists. */
export function walkOwnExpressions(node: Statement, visit: (node: Expression) => void): void {
  if (node.kind === 'let' || node.kind === 'assign') return walkExpression(node.value, visit);
  const roots = expressionsOf(node);
  for (let at = 0; at < roots.length; at++) walkExpression(roots[at]!, visit);
}

/** Rewrites what `expressionsOf` lists. */
export function mapExpressions(node: Statement, map: Rewrite<Expression>): Statement {
  switch (node.kind) {
    case 'let':
    case 'assign': {
      const value = map(node.value);
      return value === node.value
        ? node
        : { kind: node.kind, variable: node.variable, value, span: node.span };
    }
    case 'if': {
      const condition = map(node.condition);
      if (condition === node.condition) return node;
      const { then, otherwise, unlikely, span } = node;
      return { kind: 'if', condition, then, otherwise, unlikely, span };
    }
    case 'store': {
      const address = mapIndices(node.address, map);
      const value = map(node.value);
      if (address === node.address && value === node.value) return node;
      return { kind: 'store', address, value, span: node.span };
    }
    case 'check': {
      const index = map(node.index);
      const length = map(node.length);
      if (index === node.index && length === node.length) return node;
      const { site, onFailure, span } = node;
      return { kind: 'check', site, index, length, onFailure, span };
    }
    case 'fault': {
      const index = map(node.index);
      const length = map(node.length);
      const workItem = mapList(node.workItem, map);
      if (index === node.index && length === node.length && workItem === node.workItem) return node;
      return { kind: 'fault', site: node.site, index, length, workItem, span: node.span };
    }
    case 'atomic': {
      const address = mapIndices(node.address, map);
      const args = mapList(node.args, map);
      return address === node.address && args === node.args ? node : { ...node, address, args };
    }
    case 'assert': {
      const condition = map(node.condition);
      return condition === node.condition ? node : { ...node, condition };
    }
    case 'print':
      return {
        ...node,
        parts: node.parts.map((part) =>
          typeof part === 'string' ? part : { ...part, components: mapList(part.components, map) },
        ),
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
    case 'if': {
      const then = map(node.then);
      const otherwise = map(node.otherwise);
      if (then === node.then && otherwise === node.otherwise) return node;
      const { condition, unlikely, span } = node;
      return { kind: 'if', condition, then, otherwise, unlikely, span };
    }
    case 'loop': {
      const body = map(node.body);
      const continuing = map(node.continuing);
      if (body === node.body && continuing === node.continuing) return node;
      return { kind: 'loop', label: node.label, body, continuing, span: node.span };
    }
    case 'block': {
      const body = map(node.body);
      return body === node.body
        ? node
        : { kind: 'block', label: node.label, body, span: node.span };
    }
    case 'check': {
      const onFailure = map(node.onFailure);
      if (onFailure === node.onFailure) return node;
      const { site, index, length, span } = node;
      return { kind: 'check', site, index, length, onFailure, span };
    }
    default:
      return node;
  }
}

/** Visits every statement, each before those nested in it. */
export function walkStatements(block: Block, visit: (node: Statement) => void): void {
  for (let at = 0; at < block.length; at++) {
    const node = block[at]!;
    visit(node);
    const blocks = blocksOf(node);
    for (let inner = 0; inner < blocks.length; inner++) walkStatements(blocks[inner]!, visit);
  }
}

export function someStatement(block: Block, test: (node: Statement) => boolean): boolean {
  for (let at = 0; at < block.length; at++) {
    const node = block[at]!;
    if (test(node)) return true;
    const blocks = blocksOf(node);
    for (let inner = 0; inner < blocks.length; inner++)
      if (someStatement(blocks[inner]!, test)) return true;
  }
  return false;
}

const isBlock: (code: Statement | Block) => code is Block = Array.isArray;

/** Replaces each of the block's own statements with any number of others. */
export function mapStatements(block: Block, map: (node: Statement) => Statement | Block): Block {
  let result: Statement[] | undefined;
  for (let at = 0; at < block.length; at++) {
    const replacement = map(block[at]!);
    if (!result && replacement === block[at]) continue;
    result ??= block.slice(0, at);
    if (!isBlock(replacement)) result.push(replacement);
    else for (let part = 0; part < replacement.length; part++) result.push(replacement[part]!);
  }
  return result ?? block;
}

/** Replaces every statement with any number of others, nested ones first. */
export function rewriteStatements(
  block: Block,
  rewrite: (node: Statement) => Statement | Block,
): Block {
  const replace = (node: Statement): Statement | Block => rewrite(mapBlocks(node, visit));
  const visit = (inner: Block): Block => mapStatements(inner, replace);
  return visit(block);
}

export function walkAllExpressions(block: Block, visit: (node: Expression) => void): void {
  walkStatements(block, (node) => walkOwnExpressions(node, visit));
}

export function rewriteAllExpressions(block: Block, rewrite: Rewrite<Expression>): Block {
  const visit = rewriter(rewrite);
  return rewriteStatements(block, (node) => mapExpressions(node, visit));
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
    walkOwnExpressions(node, visitLoad);
    if (node.kind === 'store' || node.kind === 'atomic') visit(node.address, true);
  });
}
