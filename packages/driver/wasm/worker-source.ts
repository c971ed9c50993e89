/**
 * The program of a worker thread. It is text, since a bundle has no second file to start, and a
 * function's own text would not survive minifiers and coverage tools, which add helpers to it.
 */
import type { MessagePort } from 'node:worker_threads';
import { MEMORY_IMPORT } from '../../dsl/wasm-convention.ts';
import * as ring from './ring-layout.ts';
import type { Memory, Module } from './web-assembly.ts';

export interface WorkerData {
  readonly index: number;
  /** The most workers that the pool may have. */
  readonly size: number;
  readonly memory: Memory;
  readonly shared: SharedArrayBuffer;
  /** A word for each worker, which it sets once it is running. */
  readonly started: Int32Array;
  /** Carries `KernelMessage`s in, and out the text of the error of each job that this worker fails. */
  readonly port: MessagePort;
}

/** Without a module, the kernel is dropped. */
export interface KernelMessage {
  readonly id: number;
  readonly module?: Module;
}

export const WORKER_SOURCE = `
'use strict';
const { receiveMessageOnPort, workerData } = require('node:worker_threads');
const { index, size, memory, shared, started, port } = workerData;
const HEADER = ${JSON.stringify(ring.HEADER)};
const NUMBERS = ${JSON.stringify(ring.JOB_NUMBERS)};
const TIMES = ${JSON.stringify(ring.JOB_TIMES)};
const WORDS = ${JSON.stringify(ring.JOB_WORDS)};
const words = new Int32Array(shared);
const numbers = new Float64Array(shared);
const times = new BigInt64Array(shared);
const kernels = new Map();

// Waking takes tens of microseconds, so a worker stays up for about that long.
const SPINS = 4000;
// With so few threads, most of a launch could be over before the engine's optimised code is called.
const FEW_THREADS = 8 * size;
const WARM_TURNS = 20000;
const OPTIMISED_NANOSECONDS = 4n * BigInt(WARM_TURNS);
const WARM_TRIES = 500;

function kernelOf(id) {
  while (!kernels.has(id)) {
    const { id: given, module } = receiveMessageOnPort(port).message;
    if (module) kernels.set(given, { module, exports: undefined, isWarm: false });
    else kernels.delete(given);
  }
  const kernel = kernels.get(id);
  const imports = { ${MEMORY_IMPORT.module}: { ${MEMORY_IMPORT.name}: memory } };
  kernel.exports ??= new WebAssembly.Instance(kernel.module, imports).exports;
  return kernel;
}

function warm(kernel) {
  kernel.isWarm = true;
  for (let tries = 0; tries < WARM_TRIES; tries++) {
    const start = process.hrtime.bigint();
    kernel.exports.warm(WARM_TURNS);
    if (process.hrtime.bigint() - start < OPTIMISED_NANOSECONDS) return;
    Atomics.wait(started, index, 1, 0.5);
  }
}

function runThreads(at, first, end) {
  const kernel = kernelOf(numbers[at + NUMBERS.kernel]);
  if (!kernel.isWarm && numbers[at + NUMBERS.end] < FEW_THREADS) warm(kernel);
  const workspace = numbers[at + NUMBERS.target] + index * numbers[at + NUMBERS.stride];
  const width = numbers[at + NUMBERS.width];
  const height = numbers[at + NUMBERS.height];
  for (let thread = first; thread < end; thread += 2 ** 30) {
    const row = Math.floor(thread / width);
    const z = Math.floor(row / height);
    const count = Math.min(end - thread, 2 ** 30);
    const args = numbers[at + NUMBERS.source];
    kernel.exports.run(args, workspace, thread - row * width, row - z * height, z, count);
  }
}

function moveBytes(at, first, end) {
  const { buffer } = memory;
  const source = numbers[at + NUMBERS.source];
  const period = numbers[at + NUMBERS.stride];
  const from = new Uint8Array(buffer, period ? source : source + first, period || end - first);
  Buffer.from(buffer, numbers[at + NUMBERS.target] + first, end - first).fill(from);
}

function placeOf(job) {
  return ${ring.HEADER_WORDS} + (job & ${ring.RING_JOBS - 1}) * ${ring.JOB_BYTES / 4};
}

let knownPages = 0;

function runChunk(place, chunk) {
  const at = place / 2;
  if (chunk === 0) times[at + TIMES.started] = process.hrtime.bigint();
  const first = numbers[at + NUMBERS.first] + chunk * numbers[at + NUMBERS.chunk];
  const end = Math.min(first + numbers[at + NUMBERS.chunk], numbers[at + NUMBERS.end]);
  if (first === end || Atomics.load(words, place + WORDS.failed)) return;
  try {
    // A thread learns late that another has grown the memory, unless it asks.
    const pages = Atomics.load(words, HEADER.pages);
    if (pages > knownPages) knownPages = memory.grow(0);
    if (numbers[at + NUMBERS.kernel]) runThreads(at, first, end);
    else moveBytes(at, first, end);
  } catch (error) {
    if (Atomics.compareExchange(words, place + WORDS.failed, 0, index + 1) === 0)
      port.postMessage(String(error));
  }
}

function finish(job, place, lastTicket) {
  times[place / 2 + TIMES.ended] = process.hrtime.bigint();
  Atomics.store(words, HEADER.finished, job + 1);
  const isAwaited = Atomics.load(words, place + WORDS.wake) || job % ${ring.WAKE_INTERVAL} === 0;
  const isLast = Atomics.sub(words, HEADER.pending, 1) === 1;
  if (!isLast) {
    const tickets = words[placeOf(job + 1) + WORDS.tickets];
    Atomics.store(words, HEADER.released, lastTicket + tickets);
    if (tickets > 1) Atomics.notify(words, HEADER.released, tickets - 1);
  }
  if (isLast || isAwaited) Atomics.notify(words, HEADER.finished);
}

Atomics.store(started, index, 1);
for (let spins = 0; ; ) {
  const ticket = Atomics.load(words, HEADER.next);
  if (ticket === Atomics.load(words, HEADER.released)) {
    if (spins++ > SPINS) Atomics.wait(words, HEADER.released, ticket);
  } else if (Atomics.compareExchange(words, HEADER.next, ticket, ticket + 1) === ticket) {
    spins = 0;
    const job = Atomics.load(words, HEADER.finished);
    const place = placeOf(job);
    const firstTicket = words[place + WORDS.firstTicket];
    const lastTicket = (firstTicket + words[place + WORDS.tickets]) | 0;
    runChunk(place, (ticket - firstTicket) | 0);
    if (((Atomics.add(words, HEADER.done, 1) + 1) | 0) === lastTicket) finish(job, place, lastTicket);
  }
}
`;
