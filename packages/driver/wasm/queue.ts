import type { QueueOptions } from '../api.ts';
import type { BackendQueue, Command, Completion, Order, Outcome } from '../backend.ts';
import { now } from '../clock.ts';
import type { Block, Heap } from './heap.ts';
import type { WasmKernel } from './kernel.ts';
import type { Launcher } from './launcher.ts';
import type { Scheduler } from './scheduler.ts';
import { Task, type Work } from './task.ts';
import { suitsWorkers, transferLater, transferNow, type Transfer } from './transfers.ts';
import type { Turn } from './turn.ts';

/** What the queues of one device share. */
interface Machine {
  readonly heap: Heap;
  readonly scheduler: Scheduler;
  readonly launcher: Launcher;
  readonly turn: Turn;
}

const SUCCESS: Outcome = {};

/** Always in order, which an out-of-order queue allows too. */
export class WasmQueue implements BackendQueue<Block, WasmKernel> {
  readonly #machine: Machine;
  readonly #isProfiling: boolean;
  /** The latest command that was not done on the spot. */
  #last: Task | undefined;

  constructor(machine: Machine, options: QueueOptions) {
    this.#machine = machine;
    this.#isProfiling = options.profiling === true;
  }

  submit(command: Command<Block, WasmKernel>, { tracked }: Order): Completion | undefined {
    const { scheduler, launcher, turn } = this.#machine;
    const queued = this.#isProfiling ? process.hrtime.bigint() : undefined;
    if (!scheduler.isIdle) scheduler.advance();
    if (this.#last?.hasEnded) this.#last = undefined;
    const work = command.kind === 'launch' ? launcher.start(command) : this.#transfer(command);
    if (work) {
      const task = (this.#last = new Task(scheduler, work, queued));
      if (work.kind === 'workers' && work.job.first > 0) task.started = queued;
      scheduler.add(task);
      return task;
    }
    if (!tracked) return undefined;
    if (queued === undefined) return turn.completion(SUCCESS);
    const times = { queued, submitted: queued, started: queued, ended: process.hrtime.bigint() };
    return turn.completion({ times });
  }

  #transfer(command: Transfer): Work | undefined {
    const { heap, turn } = this.#machine;
    if (this.#last) return transferLater(heap, command);
    if (!suitsWorkers(command))
      return transferNow(heap, command) ? undefined : transferLater(heap, command);
    const startedAt = now();
    if (turn.isOverworked || !transferNow(heap, command)) return transferLater(heap, command);
    turn.addWork(startedAt);
    return undefined;
  }

  dispose(): void {
    this.#last = undefined;
  }
}
