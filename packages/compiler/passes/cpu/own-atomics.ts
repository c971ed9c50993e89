/** Atomics that need no lock, because the memory they act on belongs to one thread. */
import { isSigned } from '../../../dsl/conversion.ts';
import { typeKey } from '../../../dsl/data-type.ts';
import { addressOf, mapIndices } from '../../ir/address.ts';
import { Builder } from '../../ir/builder.ts';
import {
  binary,
  bitcast,
  compare,
  constant,
  int,
  lengthOf,
  load,
  read,
  select,
} from '../../ir/expressions.ts';
import { expandStatements } from '../../ir/hoist.ts';
import type { Address, Block, Expression, Memory, Statement, StatementOf } from '../../ir/nodes.ts';
import { blocksOf, mapBlocks, someStatement, walkAddresses } from '../../ir/traverse.ts';
import { bitsOf, type ValueType } from '../../ir/types.ts';
import { privateArray } from './private-arrays.ts';

type Atomic = StatementOf<'atomic'>;
type Merge = 'add' | 'and' | 'or' | 'xor' | 'min' | 'max';

/** The most elements of a thread's own table, and the most such tables. They live on its stack. */
const TABLE = { length: 4096, count: 2 } as const;
/** Clearing and merging this many elements costs about as much as one atomic on shared memory. */
const ELEMENTS_PER_ATOMIC = 8;

/** A buffer that the kernel only adds to, or combines in some other one way. */
interface Tally {
  readonly merge: Merge;
  readonly type: ValueType;
  /** Whether one item may update it many times. */
  readonly repeats: boolean;
}

/** Under the `group` mapping no other thread sees a group's local memory. */
export function plainLocalAtomics(body: Block): Block {
  return expandStatements(body, (node, b) => {
    if (node.kind === 'atomic' && node.address.memory.space === 'local')
      emitPlain(b, node, node.address);
    else b.emit(node);
  });
}

function emitPlain(b: Builder, { op, type, args, result }: Atomic, target: Address): void {
  const address = mapIndices(target, (index) => b.share('index', index));
  const stored = load(address);
  const variable = result ?? { name: 'old', type };
  b.emit({ kind: 'let', variable, value: bitcast(type.scalar, stored) });
  if (op === 'load') return;
  const [old, operand] = [read(variable), args[0]!];
  let value = operand;
  if (op === 'compareExchange') value = select(compare('eq', old, operand), args[1]!, old);
  else if (op !== 'store' && op !== 'exchange') value = binary(op, old, operand);
  b.store(address, bitcast(stored.type.scalar, value));
}

/**
 * The buffers whose updates a thread may hold back until it ends. Nobody can tell, unless an item
 * goes on to look at the buffer, perhaps through another parameter, or signals to other items.
 */
export function findTallies(body: Block): Map<Memory, Tally> {
  const tallies = new Map<Memory, Tally>();
  const isGlobal = ({ memory }: Address): boolean =>
    memory.kind === 'passed' && memory.slot.kind === 'memory' && memory.space !== 'local';
  const signals = (node: Statement): boolean =>
    node.kind === 'fence' || (node.kind === 'atomic' && isGlobal(node.address) && !mergeOf(node));
  if (someStatement(body, signals)) return tallies;

  const refused = new Set<Memory>();
  function visit(block: Block, repeats: boolean): void {
    for (const node of block) {
      const own = mapBlocks(node, () => []);
      walkAddresses([own], (address) => {
        if (!isGlobal(address)) return;
        const merge = own.kind === 'atomic' && own.address === address ? mergeOf(own) : undefined;
        const element = typeKey(address.memory.element);
        for (const [memory, tally] of tallies)
          if (tally.merge !== merge && typeKey(memory.element) === element) refused.add(memory);
        if (!merge || own.kind !== 'atomic') return void refused.add(address.memory);
        const earlier = tallies.get(address.memory);
        if (address.memory.element.kind !== 'scalar') refused.add(address.memory);
        tallies.set(address.memory, {
          merge,
          type: own.type,
          repeats: repeats || !!earlier?.repeats,
        });
      });
      const isLoop = node.kind === 'loop';
      // What a round does before the update comes after it in the next round.
      for (let round = isLoop && !repeats ? 2 : 1; round > 0; round--)
        for (const inner of blocksOf(node)) visit(inner, repeats || isLoop);
    }
  }
  visit(body, false);
  return new Map([...tallies].filter(([memory]) => !refused.has(memory)).slice(0, TABLE.count));
}

function mergeOf({ op, result }: Atomic): Merge | undefined {
  if (result || op === 'load' || op === 'store' || op === 'exchange' || op === 'compareExchange')
    return undefined;
  return op === 'sub' ? 'add' : op;
}

/** Gives a thread that runs `items` work-items its own copy of each tally that is short enough. */
export function withOwnTallies(body: Block, tallies: Map<Memory, Tally>, items: Expression): Block {
  const b = new Builder();
  const tables = new Map(
    [...tallies].map(([memory, tally]) => {
      const length = lengthOf(memory);
      const table = privateArray(`own_${memory.name}`, tally.type.scalar, TABLE.length);
      const isShort = compare('le', length, TABLE.length);
      const pays = compare('le', binary('rawDiv', length, ELEMENTS_PER_ATOMIC), items);
      const used = b.bind(
        `owns_${memory.name}`,
        tally.repeats ? isShort : binary('and', isShort, pays),
      );
      const forEach = (work: (index: Expression) => void): void =>
        b.if(used, () => b.count('slot', int(0), length, work));
      forEach((index) => b.store(addressOf(table, index), neutralOf(tally)));
      return [memory, { table, used, forEach, tally }];
    }),
  );
  b.emitAll(
    expandStatements(body, (node, inner) => {
      const own = node.kind === 'atomic' && tables.get(node.address.memory);
      if (!own) return inner.emit(node);
      const address = addressOf(own.table, node.address.index);
      inner.if(
        own.used,
        () => emitPlain(inner, node, address),
        () => inner.emit(node),
      );
    }),
  );
  for (const [memory, { table, forEach, tally }] of tables) {
    forEach((index) => {
      const value = b.bind('total', load(addressOf(table, index)));
      const { merge: op, type } = tally;
      b.if(compare('ne', value, neutralOf(tally)), () =>
        b.emit({ kind: 'atomic', op, type, address: addressOf(memory, index), args: [value] }),
      );
    });
  }
  return b.statements;
}

/** The value that merging leaves unchanged. */
function neutralOf({ merge, type }: Tally): Expression {
  const least = isSigned(type.scalar) ? -(1n << BigInt(bitsOf(type.scalar) - 1)) : 0n;
  return constant(type, { add: 0n, or: 0n, xor: 0n, and: -1n, max: least, min: least - 1n }[merge]);
}
