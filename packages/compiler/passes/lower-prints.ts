/** Turns `console.log` into records in the log. The text stays in the site, so it is never code. */
import { LOG_WORDS } from '../../dsl/format.ts';
import { addressOf } from '../ir/address.ts';
import type { Builder } from '../ir/builder.ts';
import { binary, bitcast, compare, constant, convert, int, read } from '../ir/expressions.ts';
import { expandStatements } from '../ir/hoist.ts';
import type { Expression, Kernel, Memory } from '../ir/nodes.ts';
import { someStatement } from '../ir/traverse.ts';
import { bitsOf, U32 } from '../ir/types.ts';
import { SiteTable } from './sites.ts';

const LOG: Memory = {
  name: 'print_log',
  element: { kind: 'scalar', scalar: 'u32' },
  kind: 'passed',
  space: 'global',
  slot: { kind: 'log' },
};

export function lowerPrints(kernel: Kernel): Kernel {
  if (!someStatement(kernel.body, ({ kind }) => kind === 'print')) return kernel;
  const sites = new SiteTable(kernel.sites);
  const body = expandStatements(kernel.body, (node, builder) => {
    if (node.kind !== 'print') return builder.emit(node);
    const parts = node.parts.map((part) =>
      typeof part === 'string'
        ? part
        : {
            scalar: part.scalar,
            count: part.components.length,
            ...(part.inText && { inText: part.inText }),
          },
    );
    const site = sites.add(node.span, { kind: 'print', parts });
    const values = node.parts.flatMap((part) => (typeof part === 'string' ? [] : part.components));
    appendRecord(
      [constant(U32, site + 1), ...values.flatMap((value) => wordsOf(value, builder))],
      builder,
    );
  });
  return { ...kernel, body, sites: sites.list };
}

function wordsOf(value: Expression, builder: Builder): Expression[] {
  if (value.type.scalar === 'boolean') return [convert('u32', value)];
  if (bitsOf(value.type.scalar) === 32) return [bitcast('u32', value)];
  const bits = builder.share('bits', bitcast('u64', value));
  return [convert('u32', bits), convert('u32', binary('shr', bits, 32))];
}

function appendRecord(words: readonly Expression[], builder: Builder): void {
  const onCursor = (op: 'load' | 'add', args: Expression[]): Expression => {
    const result = { name: 'logged', type: U32 };
    builder.emit({ kind: 'atomic', op, type: U32, address: addressOf(LOG, int(0)), args, result });
    return read(result);
  };
  // Looking first keeps the cursor of a full log from wrapping round.
  builder.if(compare('lt', onCursor('load', []), LOG_WORDS), () => {
    const before = onCursor('add', [constant(U32, words.length)]);
    const write = (word: Expression, position: number): void =>
      builder.store(addressOf(LOG, binary('add', before, position + 1)), word);
    builder.if(
      compare('lt', binary('add', before, words.length), LOG_WORDS),
      () => words.forEach(write),
      () => builder.if(compare('lt', before, LOG_WORDS - 1), () => write(constant(U32, 0), 0)),
    );
  });
}
