/** Counts primes on two devices at once. Each takes the next slice when it is free, so the faster does more. */
import { openDevice, type Device } from 'tscompute/driver';
import { globalId, u8, type Global, type i32 } from 'tscompute/dsl';
import { sum } from 'tscompute/kernels';

const LIMIT = 2_000_000;
const SLICE = 50_000;

function isPrime(n: i32): boolean {
  if (n % 2 === 0) return n === 2;
  for (let divisor = 3; divisor * divisor <= n; divisor += 2) if (n % divisor === 0) return false;
  return n > 1;
}

/** @kernel */
function markPrimes(marks: Global<u8>, first: i32): void {
  marks[globalId.x] = isPrime(first + globalId.x) ? 1 : 0;
}

let untaken = 0;

async function work(device: Device): Promise<number> {
  const marks = device.buffer(u8, SLICE);
  let [primes, slices] = [0, 0];
  for (; untaken < LIMIT; slices++) {
    device.queue.enqueue(markPrimes)([SLICE])(marks, untaken);
    untaken += SLICE;
    primes += await sum(device.queue, marks);
  }
  console.log(`${device.name} (${device.backend}) took ${slices} of ${LIMIT / SLICE} slices.`);
  await device.close();
  return primes;
}

// The best device there is, and the one that every machine has.
const [first, second] = [await openDevice(), await openDevice({ backend: 'wasm' })];
const [some, others] = await Promise.all([work(first), work(second)]);
console.log(`There are ${some + others} primes below ${LIMIT}.`);
