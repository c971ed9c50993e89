/**
 * Puts a `check` before every indexing that the source wrote, and lowers `assert`.
 *
 * A work-item that fails returns at once, unless a barrier lies ahead. Then it goes on, a failed
 * load giving zero and a failed store doing nothing, and escape-loops.ts sees that it ends.
 */
import { mapIndices, resolveAddress } from '../ir/address.ts';
import type { Builder } from '../ir/builder.ts';
import { constant, FALSE, int, lengthOf, not, read, TRUE } from '../ir/expressions.ts';
import { expandStatements } from '../ir/hoist.ts';
import type { Address, Block, Expression, Kernel, Statement, Variable } from '../ir/nodes.ts';
import { hasBarrier } from '../ir/queries.ts';
import { mapExpressions, rewriteExpression } from '../ir/traverse.ts';
import { escapeLoops } from './escape-loops.ts';
import { faultAt } from './lower-faults.ts';
import { SiteTable } from './sites.ts';

export function insertChecks(kernel: Kernel): Kernel {
  const sites = new SiteTable(kernel.sites);
  const afterBarriers = kernel.body.findLastIndex((node) => hasBarrier([node])) + 1;
  const insert = (block: Block, goOn?: Block): Block =>
    expandStatements(block, (node, builder) =>
      new Inserter(builder, sites, kernel.checked, goOn).statement(node),
    );
  const head = kernel.body.slice(0, afterBarriers);
  const tail = kernel.body.slice(afterBarriers);
  const body = afterBarriers
    ? escapeLoops(kernel, (noteFailure) => [...insert(head, noteFailure), ...insert(tail)])
    : insert(tail);
  return { ...kernel, body, sites: sites.list };
}

class Inserter {
  /** `goOn` is what a failed item runs if it must not return. */
  constructor(
    private readonly builder: Builder,
    private readonly sites: SiteTable,
    private readonly checked: boolean,
    private readonly goOn: Block | undefined,
  ) {}

  statement(original: Statement): void {
    const { builder } = this;
    const node = mapExpressions(original, (root) =>
      rewriteExpression(root, (inner) => this.expression(inner)),
    );
    if (node.kind === 'assert') {
      const site = this.sites.add(node.span, { kind: 'assert', message: node.message });
      const then: Block = [faultAt(site), ...(this.goOn ?? [{ kind: 'return' }])];
      return builder.emit({
        kind: 'if',
        condition: not(node.condition),
        then,
        otherwise: [],
        unlikely: true,
      });
    }
    if (node.kind !== 'store' && node.kind !== 'atomic') return builder.emit(node);
    const { address, inRange } = this.check(node.address);
    if (!inRange) return builder.emit({ ...node, address });
    if (node.kind === 'store' || !node.result)
      return builder.if(read(inRange), () => builder.emit({ ...node, address }));
    const variable = node.result;
    const result = { ...variable };
    builder.emit({ kind: 'let', variable, value: constant(variable.type, 0) });
    builder.if(read(inRange), () => {
      builder.emit({ ...node, address, result });
      builder.assign(variable, read(result));
    });
  }

  private expression(node: Expression): Expression {
    if (node.kind !== 'load') return node;
    const { address, inRange } = this.check(node.address);
    if (!inRange) return { ...node, address };
    const value = this.builder.declare(`${address.memory.name}_value`, constant(node.type, 0));
    this.builder.if(read(inRange), () => this.builder.assign(value, { ...node, address }));
    return read(value);
  }

  /** `inRange` is there when the access must wait on it. */
  private check(original: Address): { address: Address; inRange?: Variable } {
    const { span, memory } = original;
    if (!span || !this.checked) return { address: original };
    const address = mapIndices(original, (index) =>
      this.builder.share(`${memory.name}_index`, index),
    );
    let inRange: Variable | undefined;
    for (const { index, length: fixed } of resolveAddress(address).terms) {
      const length = fixed === undefined ? lengthOf(memory) : int(fixed);
      if (
        index.kind === 'constant' &&
        length.kind === 'constant' &&
        Number(index.value) >= 0 &&
        index.value < length.value
      )
        continue;
      let onFailure: Block = [{ kind: 'return' }];
      if (this.goOn) {
        inRange ??= this.builder.declare('in_range', TRUE);
        onFailure = [{ kind: 'assign', variable: inRange, value: FALSE }, ...this.goOn];
      }
      const site = this.sites.add(span, {
        kind: 'index',
        memory: memory.name,
        unsigned: index.type.scalar === 'u32',
      });
      this.builder.emit({ kind: 'check', site, index, length, onFailure, span });
    }
    return { address, inRange };
  }
}
