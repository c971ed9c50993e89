/**
 * Decides where a launch runs. Handing it to the workers and hearing back takes about a tenth of a
 * millisecond, so the calling thread tries it first, with only that much fuel. What a kernel costs
 * is thus never guessed: however long it would run, the attempt stops in time.
 */
import { ARGUMENTS } from '../../dsl/wasm-convention.ts';
import { now } from '../clock.ts';
import { toError } from '../errors.ts';
import { volume } from '../geometry.ts';
import type { Block, Heap } from './heap.ts';
import { kernelCrash, writeArguments, type WasmLaunch } from './kernel.ts';
import type { Scheduler } from './scheduler.ts';
import type { Work } from './task.ts';
import type { Turn } from './turn.ts';

const FUEL = {
  /** No more than it would cost to queue the launch. */
  tiny: 2 ** 16,
  usual: 2 ** 21,
  /** Starting the workers takes tens of milliseconds. */
  withoutWorkers: 2 ** 25,
};
/** No kernel that does anything is cheaper. */
const LEAST_FUEL_PER_ITEM = 8;
/** A launch that the workers finish sooner is worth attempting again. */
const QUICK_NANOSECONDS = 50_000;
const JOURNAL_BYTES = 2 ** 19;
/** Enough that uneven kernels balance, and that the engine's optimised code soon takes over. */
const CHUNKS_PER_WORKER = 32;

export class Launcher {
  readonly #heap: Heap;
  readonly #scheduler: Scheduler;
  readonly #turn: Turn;
  readonly #journal: Block;
  /** For attempts. */
  #arguments: Block;
  /** One launch runs at a time, so all use the same workspaces. */
  #workspaces: Block;

  constructor(heap: Heap, scheduler: Scheduler, turn: Turn) {
    this.#heap = heap;
    this.#scheduler = scheduler;
    this.#turn = turn;
    this.#journal = heap.require(JOURNAL_BYTES, 'its journal');
    this.#arguments = heap.require(0, 'arguments');
    this.#workspaces = heap.require(0, 'workspaces');
  }

  /** Returns the work that is left, if any. */
  start(launch: WasmLaunch): Work | undefined {
    const { kernel } = launch;
    const threads = volume(launch.threads);
    let items = threads;
    for (const slot of kernel.sizeSlots) items *= launch.words[2 * slot]!;
    let fuel = this.#scheduler.hasWorkers ? FUEL.usual : FUEL.withoutWorkers;
    if (this.#turn.isOverworked) fuel = FUEL.tiny;
    const mayFit = items < kernel.slowFrom && items * LEAST_FUEL_PER_ITEM <= fuel;
    if (!mayFit || !this.#scheduler.isIdle) return this.#workFor(launch, items, 0);
    const left = this.#attempt(launch, threads, fuel);
    kernel.quickUpTo = left === 0 ? items : 0;
    if (left === 0) return undefined;
    if (fuel > FUEL.tiny) kernel.slowFrom = items;
    return this.#workFor(launch, items, threads - left);
  }

  /** Returns the number of threads left undone. */
  #attempt(launch: WasmLaunch, threads: number, fuel: number): number {
    const heap = this.#heap;
    const { kernel } = launch;
    this.#arguments = this.#atLeast(this.#arguments, kernel.argumentBytes, 'arguments');
    const { address } = this.#arguments;
    const workspaceBytes = writeArguments(heap, address, launch);
    this.#workspaces = this.#atLeast(this.#workspaces, workspaceBytes, 'private and local memory');
    const { words } = heap;
    words[(address + ARGUMENTS.fuel) / 4] = fuel;
    words[(address + ARGUMENTS.journal) / 4] = this.#journal.address;
    words[(address + ARGUMENTS.journalEnd) / 4] = this.#journal.address + JOURNAL_BYTES;
    const startedAt = now();
    let left;
    try {
      left = kernel.exports.attempt(address, this.#workspaces.address, 0, 0, 0, threads);
    } catch (error) {
      throw kernelCrash(kernel, String(toError(error)));
    }
    const spent = left > 0 ? fuel : fuel - words[(address + ARGUMENTS.fuel) / 4]!;
    if (spent > FUEL.tiny && kernel.hasRun) this.#turn.addWork(startedAt);
    if (spent > FUEL.usual && left === 0) this.#scheduler.startWorkers(threads);
    kernel.hasRun = true;
    return left;
  }

  /** `block`, or a larger one in its place. Nothing may be using it. */
  #atLeast(block: Block, byteLength: number, purpose: string): Block {
    if (byteLength <= block.size) return block;
    const larger = this.#heap.require(byteLength, purpose);
    this.#heap.free(block);
    return larger;
  }

  #workFor(launch: WasmLaunch, items: number, first: number): Work {
    const heap = this.#heap;
    const { kernel } = launch;
    const { workerCount } = this.#scheduler;
    const args = heap.require(kernel.argumentBytes, 'arguments');
    const blocks = [args];
    const stride = writeArguments(heap, args.address, launch);
    if (stride * workerCount > this.#workspaces.size) {
      const outgrown = this.#workspaces;
      try {
        this.#workspaces = heap.require(stride * workerCount, 'private and local memory');
      } catch (error) {
        heap.free(args);
        throw error;
      }
      // Earlier launches may still be using it.
      blocks.push(outgrown);
    }
    const [width, height] = launch.threads;
    const end = volume(launch.threads);
    const chunks = workerCount * (items <= kernel.quickUpTo ? 1 : CHUNKS_PER_WORKER);
    const chunk = Math.ceil((end - first) / chunks);
    const places = { source: args.address, target: this.#workspaces.address, stride };
    const job = { kernel: kernel.id, first, end, chunk, ...places, width, height };
    const then = (nanoseconds: number): void => {
      const isQuick = first === 0 && nanoseconds < QUICK_NANOSECONDS;
      if (isQuick && items >= kernel.slowFrom) kernel.slowFrom = Infinity;
      if (isQuick || items <= kernel.quickUpTo) kernel.quickUpTo = isQuick ? items : 0;
    };
    return { kind: 'workers', job, kernel, blocks, then };
  }
}
