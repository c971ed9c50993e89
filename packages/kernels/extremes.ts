/** The least and greatest element: all are the first element with the least key. */
import type { DeviceBuffer, Queue } from 'tscompute/driver';
import { bitcast } from 'tscompute/dsl';
import type { Global, i32, Local, u16, u32, u64, u8 } from 'tscompute/dsl';
import { Arguments } from './arguments.ts';
import { asBits, NUMBER_TYPES, type ByWidth, type HostNumber } from './elements.ts';
import { foldBlock, foldBlocks } from './fold.ts';
import { bitsOfKey, keyOf, orderArgument, orderOf, type Key, type Order } from './order.ts';
import { Steps, type Stage } from './steps.ts';

interface Candidate<K> {
  readonly key: K;
  readonly index: i32;
}

const PAST_ANY_INDEX = 2 ** 31 - 1;

function better<K extends Key>(a: Candidate<K>, b: Candidate<K>): Candidate<K> {
  const isSecond = b.key < a.key || (b.key === a.key && b.index < a.index);
  return { key: isSecond ? b.key : a.key, index: isSecond ? b.index : a.index };
}

/** @kernel @unchecked */
const findLeastKey =
  <T extends K, K extends Key>(greatestKey: K) =>
  (
    totals: Global<Candidate<K>>,
    stack: Local<Candidate<K>>,
    perItem: i32,
    xs: Global<T>,
    order: Order<K>,
  ): void =>
    foldBlock<Candidate<K>>(
      { totals, stack, perItem },
      xs.length,
      (index) => ({ key: keyOf<K>(xs[index]!, order), index }),
      {
        combine: better,
        identity: { key: greatestKey, index: PAST_ANY_INDEX },
        commutative: true,
        exact: true,
      },
    );

const FIND: ByWidth<Stage> = {
  8: findLeastKey<u8, u32>(0xffffffff),
  16: findLeastKey<u16, u32>(0xffffffff),
  32: findLeastKey<u32, u32>(0xffffffff),
  64: findLeastKey<u64, u64>(0xffffffffffffffffn),
};

async function find<T>(
  name: string,
  queue: Queue,
  xs: DeviceBuffer<T>,
  direction: 'ascending' | 'descending',
): Promise<{ value: HostNumber<T>; index: number }> {
  const given = new Arguments(name, queue, { xs });
  const type = given.pick('xs', NUMBER_TYPES);
  given.atLeast('xs', 1);
  using steps = new Steps(queue);
  const order = orderOf(type, direction, 'first');
  const inputs = [asBits(xs, type.width), orderArgument(order, type)];
  const totals = foldBlocks(steps, FIND[type.width], xs.length, inputs);
  const { key, index } = (await steps.read<unknown, Candidate<Key>>(totals)).reduce(better);
  // On the host a `T` is a plain number or bigint.
  return { value: bitcast(xs.type, bitsOfKey(BigInt(key), order)) as HostNumber<T>, index };
}

/** The least element, as `Math.min` finds it: any NaN wins, and -0 is less than 0. */
export async function min<T extends number | bigint>(
  queue: Queue,
  xs: DeviceBuffer<T>,
): Promise<HostNumber<T>> {
  return (await find('min', queue, xs, 'ascending')).value;
}

/** The greatest element, as `Math.max` finds it: any NaN wins, and 0 is greater than -0. */
export async function max<T extends number | bigint>(
  queue: Queue,
  xs: DeviceBuffer<T>,
): Promise<HostNumber<T>> {
  return (await find('max', queue, xs, 'descending')).value;
}

/** The first index of the element that `min` gives. */
export async function argMin<T extends number | bigint>(
  queue: Queue,
  xs: DeviceBuffer<T>,
): Promise<number> {
  return (await find('argMin', queue, xs, 'ascending')).index;
}

/** The first index of the element that `max` gives. */
export async function argMax<T extends number | bigint>(
  queue: Queue,
  xs: DeviceBuffer<T>,
): Promise<number> {
  return (await find('argMax', queue, xs, 'descending')).index;
}
