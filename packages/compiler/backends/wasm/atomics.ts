import { SCALAR_BYTES } from '../../../dsl/layout.ts';
import type { StatementOf } from '../../ir/nodes.ts';
import { bitsOf } from '../../ir/types.ts';
import { locate } from './addresses.ts';
import type { Code } from './encoding.ts';
import {
  access,
  BLOCK,
  branchIf,
  END,
  getLocal,
  LOOP,
  op,
  setLocal,
  teeLocal,
} from './instructions.ts';
import type { Lowering } from './lowering.ts';
import { recordWrite } from './meter.ts';
import { machineType, typedOp } from './registers.ts';

const RENAMED: Readonly<Record<string, string>> = {
  exchange: 'xchg',
  store: 'xchg',
  compareExchange: 'cmpxchg',
};

/** Returns the code that pushes the old value. */
export function writeAtomic(lowering: Lowering, node: StatementOf<'atomic'>): Code {
  const { writer } = lowering;
  const { stored, offset, pointers } = locate(lowering, node.address);
  const bytes = bitsOf(node.type.scalar) / 8;
  if (node.type.lanes > 1 || SCALAR_BYTES[stored] !== bytes)
    throw new Error(`An atomic on ${node.address.memory.name} is not on one whole scalar.`);
  const type = machineType(node.type);
  const pointer = lowering.hold(pointers[0]!, 'i32');
  const args = node.args.map((arg) => lowering.heldParts(arg)[0]!);
  const operands = args.join('');
  const old = lowering.temporary(type);
  const at = (name: string): Code => access(`${type}.${name}`, offset, bytes);
  /** Whether the argument of `min` or `max` would leave the old value as it is. */
  const keepsOld = (): Code =>
    getLocal(old) + operands + typedOp(node.type, node.op === 'min' ? 'le' : 'ge');
  if (node.op !== 'load') recordWrite(writer, node.address.memory, pointer, offset, bytes);

  if (node.address.memory.space === 'local') {
    // One thread runs the whole group, so nothing can come between a load and a store.
    writer.emit(pointer + at('load') + setLocal(old));
    if (node.op !== 'load') writer.emit(pointer + updated(node, old, args, keepsOld) + at('store'));
  } else if (node.op === 'min' || node.op === 'max') {
    const swap = pointer + getLocal(old) + operands + at('atomic.rmw.cmpxchg');
    writer.emit(pointer + at('atomic.load') + setLocal(old));
    writer.emit(BLOCK + LOOP + keepsOld() + branchIf(1));
    writer.emit(getLocal(old) + swap + teeLocal(old) + op(`${type}.ne`) + branchIf(0) + END + END);
  } else if (node.op === 'load') {
    writer.emit(pointer + at('atomic.load') + setLocal(old));
  } else {
    const name = RENAMED[node.op] ?? node.op;
    writer.emit(pointer + operands + at(`atomic.rmw.${name}`) + setLocal(old));
  }
  return getLocal(old);
}

function updated(
  node: StatementOf<'atomic'>,
  old: number,
  args: readonly Code[],
  keepsOld: () => Code,
): Code {
  switch (node.op) {
    case 'exchange':
    case 'store':
      return args[0]!;
    case 'min':
    case 'max':
      return getLocal(old) + args[0]! + keepsOld() + op('select');
    case 'compareExchange': {
      const matches = getLocal(old) + args[0]! + typedOp(node.type, 'eq');
      return args[1]! + getLocal(old) + matches + op('select');
    }
    default:
      return getLocal(old) + args[0]! + typedOp(node.type, node.op);
  }
}
