/**
 * A `fault` statement, as `recordFault` defines it. It stands in line, since a call would make the
 * engine keep a loop's values on the stack. It stays out of the journal: a thread that is taken back
 * did fault all the same.
 */
import { FAULT_RECORD } from '../../../dsl/format.ts';
import type { StatementOf } from '../../ir/nodes.ts';
import { FAULTS } from '../../passes/lower-faults.ts';
import { access, END, getLocal, i32Constant, IF, op, teeLocal } from './instructions.ts';
import type { Lowering } from './lowering.ts';

const FAULT_RECORD_SLOT = { kind: 'faultRecord' } as const;
const WORD = 4;
const WORDS_TO_BYTES = i32Constant(Math.log2(WORD)) + op('i32.shl');
const IF_FIRST =
  access('i32.atomic.rmw.cmpxchg', FAULT_RECORD.site * WORD, WORD) + op('i32.eqz') + IF;
const RAISE_FLAG = i32Constant(1) + access('i32.atomic.store', 0, WORD);

export function writeFault(lowering: Lowering, node: StatementOf<'fault'>): void {
  const { writer, frame } = lowering;
  const faults = getLocal(frame.baseOf(FAULTS).local);
  const record = lowering.temporary('i32');
  const start = getLocal(frame.localOf(FAULT_RECORD_SLOT)) + WORDS_TO_BYTES;
  writer.emit(faults + start + op('i32.add') + teeLocal(record));
  writer.emit(i32Constant(0) + i32Constant(node.site + 1) + IF_FIRST);
  [node.index, node.length, ...node.workItem].forEach((detail, position) => {
    const store = access('i32.store', (FAULT_RECORD.index + position) * WORD);
    writer.emit(getLocal(record) + lowering.scalar(detail) + store);
  });
  writer.emit(faults + RAISE_FLAG + END);
}
