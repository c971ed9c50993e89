/** Atomic operations on one element of global or local memory. */
import { describeType } from '../../dsl/data-type.ts';
import { constant, read } from '../ir/expressions.ts';
import type { AtomicOp } from '../ir/nodes.ts';
import { valueType } from '../ir/types.ts';
import type { Builtin } from './builtin.ts';
import { asMemory, asScalar, misuse, operand, parameters, type Lower } from './define.ts';

const WORDS = ['i32', 'u32', 'i64', 'u64'] as const;
const WITH_FLOAT = [...WORDS, 'f32'] as const;

/** `values` names the operands. `inc` and `dec` have none, and use 1. */
function atomic(
  shortName: string,
  op: AtomicOp,
  types: readonly (typeof WITH_FLOAT)[number][],
  values: readonly string[] = ['value'],
): Builtin {
  const name = `atomic.${shortName}`;
  const lower: Lower = ([buffer, index, ...rest], context) => {
    const memory = asMemory(buffer);
    const { element, space } = memory;
    const scalar = types.find((each) => element.kind === 'scalar' && element.scalar === each);
    if (!scalar) {
      const message = `${name} cannot work on a buffer of ${describeType(element)}.`;
      return misuse('memory', context, message, `Use a buffer of ${types.join(', ')}.`);
    }
    if (space !== 'global' && space !== 'local') {
      const message = `${name} cannot work on ${space} memory.`;
      return misuse('memory', context, message, 'Use Global or Local memory, or a plain access.');
    }
    const type = valueType(scalar);
    const args = rest.length || op === 'load' ? rest.map(asScalar) : [constant(type, 1)];
    const result = op === 'store' ? undefined : { name: 'previous', type };
    const address = memory.at(asScalar(index));
    context.builder.emit({ kind: 'atomic', op, type, address, args, result });
    return [operand(scalar, result ? [read(result)] : args)];
  };
  const params = parameters({ buffer: 'memory', index: 'index' });
  for (const value of values) params.push({ name: value, role: 'element' });
  return { name, params, types, effects: true, lower };
}

export const ATOMICS: readonly Builtin[] = [
  ...(['add', 'sub', 'min', 'max'] as const).map((op) => atomic(op, op, WITH_FLOAT)),
  ...(['and', 'or', 'xor'] as const).map((op) => atomic(op, op, WORDS)),
  atomic('inc', 'add', WORDS, []),
  atomic('dec', 'sub', WORDS, []),
  atomic('exchange', 'exchange', WITH_FLOAT),
  atomic('compareExchange', 'compareExchange', WORDS, ['expected', 'replacement']),
  atomic('load', 'load', WITH_FLOAT, []),
  atomic('store', 'store', WITH_FLOAT),
];
