/** Runs the tasks of all of a device's queues, one after another in the order they came. */
import { PAGE_BYTES } from '../../dsl/wasm-convention.ts';
import { now, setImmediate } from '../clock.ts';
import { toError } from '../errors.ts';
import type { Heap } from './heap.ts';
import { kernelCrash, type WasmKernel } from './kernel.ts';
import { Pool } from './pool.ts';
import { chunksOf } from './ring.ts';
import type { Progress, Task, Work } from './task.ts';

/** Copying fails if the caller has given its array away meanwhile. */
function failureOf(action: () => unknown): Error | undefined {
  try {
    action();
    return undefined;
  } catch (error) {
    return toError(error);
  }
}

export class Scheduler implements Progress {
  readonly workerCount: number;
  readonly #heap: Heap;
  #pool: Pool | undefined;
  /** Tasks in the pool's ring, and the later ones. */
  #posted: Task[] = [];
  #waiting: Task[] = [];
  /** The pool whose ring is being waited on. */
  #listeningTo: Pool | undefined;
  #isStepDue = false;

  constructor(heap: Heap, workerCount: number) {
    this.#heap = heap;
    this.workerCount = workerCount;
  }

  /** As of the last `advance`. */
  get isIdle(): boolean {
    return this.#posted.length === 0 && this.#waiting.length === 0;
  }

  get hasWorkers(): boolean {
    return this.#pool?.isRunning === true;
  }

  startWorkers(count: number): Pool {
    const pool = (this.#pool ??= new Pool(this.workerCount, this.#heap.memory, () =>
      this.advance(),
    ));
    pool.staff(count);
    return pool;
  }

  add(task: Task): void {
    this.#waiting.push(task);
    this.advance();
  }

  /** Ends what the workers have finished, and starts what can start. */
  advance(): void {
    do {
      this.#collect();
      this.#dispatch();
    } while (this.#pool?.hasStopped);
    const pool = this.#pool;
    pool?.hold(this.#posted.length > 0);
    if (!pool || pool.failure || this.#posted.length === 0 || this.#listeningTo === pool) return;
    this.#listeningTo = pool;
    void pool.ring.changed().then(() => {
      if (this.#listeningTo === pool) this.#listeningTo = undefined;
      this.advance();
    });
  }

  isRunning(task: Task): boolean {
    return task.started !== undefined || (task === this.#posted[0] && this.#pool!.ring.isUnderWay);
  }

  watch(task: Task): void {
    task.isWatched = true;
    if (task.number !== undefined) this.#pool!.ring.wakeAfter(task.number);
    // The job may have finished just before the workers could see that request.
    this.advance();
  }

  block(task: Task, deadline: number): void {
    if (!task.hasEnded) this.watch(task);
    while (!task.hasEnded && now() < deadline) {
      if (this.#posted.length > 0) this.#pool!.ring.blockUntilChanged(deadline - now());
      this.advance();
    }
  }

  forget(kernel: WasmKernel): void {
    this.#pool?.drop(kernel.id);
  }

  async close(): Promise<void> {
    await this.#pool?.close();
  }

  #collect(): void {
    const pool = this.#pool;
    if (!pool) return;
    for (let finished; (finished = pool.ring.collect());) {
      const task = this.#posted.shift()!;
      const { kernel, then } = task.work.kind === 'workers' ? task.work : {};
      const { started, ended, failedOn } = finished;
      task.started ??= started;
      if (failedOn === undefined) {
        this.#end(
          task,
          ended,
          failureOf(() => then?.(Number(ended - started))),
        );
      } else {
        const problem = pool.errorFrom(failedOn);
        this.#end(task, ended, kernel ? kernelCrash(kernel, problem) : new Error(problem));
      }
    }
    if (!pool.hasStopped) return;
    // Only the oldest job can have been cut short. The others start afresh, on new workers.
    const [cutShort, ...untouched] = this.#posted;
    this.#pool = undefined;
    this.#posted = [];
    for (const task of untouched) task.number = undefined;
    this.#waiting = [...untouched, ...this.#waiting];
    if (cutShort) this.#end(cutShort, process.hrtime.bigint(), pool.failure);
  }

  #dispatch(): void {
    for (let task; (task = this.#waiting[0]); this.#waiting.shift()) {
      const { work } = task;
      if (work.kind === 'workers' ? !this.#post(task, work) : !this.#step(task, work)) return;
    }
  }

  #post(task: Task, { job, kernel }: Work & { kind: 'workers' }): boolean {
    if (this.#pool?.failure || this.#pool?.ring.isFull) return false;
    const pool = this.startWorkers(chunksOf(job));
    if (kernel) pool.share(kernel.id, kernel.module);
    task.number = pool.ring.post(job, this.#heap.words.byteLength / PAGE_BYTES);
    if (task.isWatched) pool.ring.wakeAfter(task.number);
    this.#posted.push(task);
    return true;
  }

  #step(task: Task, { step }: Work & { kind: 'host' }): boolean {
    if (this.#posted.length > 0) return false;
    task.started ??= process.hrtime.bigint();
    let isDone = true;
    const error = failureOf(() => (isDone = step()));
    if (isDone) {
      this.#end(task, process.hrtime.bigint(), error);
      return true;
    }
    if (!this.#isStepDue) {
      this.#isStepDue = true;
      setImmediate(() => {
        this.#isStepDue = false;
        this.advance();
      });
    }
    return false;
  }

  #end(task: Task, time: bigint, error?: Error): void {
    for (const block of task.work.blocks) this.#heap.free(block);
    task.end(time, error);
  }
}
