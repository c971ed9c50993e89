/**
 * Puts a `check` before every indexing that the source wrote, and lowers `assert`.
 *
 * A work-item that fails returns at once, unless a barrier lies ahead. Then it goes on, a failed
 * load giving zero and a failed store doing nothing, and escape-loops.ts sees that it ends.
 */
import { mapIndices, resolveAddress } from '../ir/address.ts';
import { Builder } from '../ir/builder.ts';
import { constant, FALSE, int, lengthOf, load, not, read, TRUE } from '../ir/expressions.ts';
import { expandStatements } from '../ir/hoist.ts';
import type { Address, Block, Kernel, Statement, Variable } from '../ir/nodes.ts';
import { holdsBarrier } from '../ir/queries.ts';
import { mapExpressions, rewriter } from '../ir/traverse.ts';
import { escapeLoops } from './escape-loops.ts';
import { faultAt } from './lower-faults.ts';
import { SiteTable } from './sites.ts';

export function insertChecks(kernel: Kernel): Kernel {
  const sites = new SiteTable(kernel.sites);
  const afterBarriers = kernel.body.findLastIndex(holdsBarrier) + 1;
  const insert = (block: Block, goOn?: Block): Block => {
    const inserter = new Inserter(sites, kernel.checked, goOn);
    return expandStatements(block, (node) => inserter.statement(node), inserter.builder);
  };
  const head = kernel.body.slice(0, afterBarriers);
  const tail = kernel.body.slice(afterBarriers);
  const body = afterBarriers
    ? escapeLoops(kernel, (noteFailure) => [...insert(head, noteFailure), ...insert(tail)])
    : insert(kernel.body);
  return { ...kernel, body, sites: sites.list };
}

class Inserter {
  readonly builder = new Builder();

  /** `goOn` is what a failed item runs if it must not return. */
  constructor(
    private readonly sites: SiteTable,
    private readonly checked: boolean,
    private readonly goOn: Block | undefined,
  ) {}

  statement(original: Statement): void {
    const { builder } = this;
    const node = mapExpressions(original, this.expression);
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
    if (!inRange) return builder.emit(address === node.address ? node : { ...node, address });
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

  private readonly expression = rewriter((node) => {
    if (node.kind !== 'load') return node;
    const { address, inRange } = this.check(node.address);
    const checked = address === node.address ? node : load(address);
    if (!inRange) return checked;
    const value = this.builder.declare(`${address.memory.name}_value`, constant(node.type, 0));
    this.builder.if(read(inRange), () => this.builder.assign(value, checked));
    return read(value);
  });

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
