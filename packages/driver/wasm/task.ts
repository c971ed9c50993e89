import type { Completion, Outcome } from '../backend.ts';
import type { Block } from './heap.ts';
import type { WasmKernel } from './kernel.ts';
import type { Job } from './ring-layout.ts';

/** A command that could not be done on the spot. */
export type Work = {
  /** Freed at the end. */
  readonly blocks: readonly Block[];
} & (
  | {
      readonly kind: 'workers';
      readonly job: Job;
      readonly kernel?: WasmKernel;
      /** Runs on the host when the job has succeeded, and hears how long it took. */
      readonly then?: (nanoseconds: number) => void;
    }
  /** `step` does a little, and returns whether all is done. */
  | { readonly kind: 'host'; readonly step: () => boolean }
);

/** What a task needs of its scheduler. */
export interface Progress {
  advance(): void;
  isRunning(task: Task): boolean;
  /** Asks to hear of the task's end as soon as it comes. */
  watch(task: Task): void;
  block(task: Task, deadline: number): void;
}

export class Task implements Completion {
  readonly work: Work;
  hasEnded = false;
  /** Its job's number, once that is in a ring. */
  number: number | undefined;
  isWatched = false;
  started: bigint | undefined;
  readonly #progress: Progress;
  /** Set on a profiling queue only. */
  readonly #queued: bigint | undefined;
  #outcome: Outcome = {};
  #ended: Promise<void> | undefined;
  #resolve: (() => void) | undefined;

  constructor(progress: Progress, work: Work, queued: bigint | undefined) {
    this.#progress = progress;
    this.work = work;
    this.#queued = queued;
  }

  end(ended: bigint, error?: Error): void {
    const queued = this.#queued;
    const started = this.started ?? ended;
    const times = queued === undefined ? undefined : { queued, submitted: queued, started, ended };
    this.#outcome = { error, times };
    this.hasEnded = true;
    this.#resolve?.();
  }

  status(): 'queued' | 'running' | 'ended' {
    if (!this.hasEnded) this.#progress.advance();
    if (this.hasEnded) return 'ended';
    return this.#progress.isRunning(this) ? 'running' : 'queued';
  }

  wait(): Promise<void> {
    if (this.hasEnded) return Promise.resolve();
    const ended = (this.#ended ??= new Promise((resolve) => (this.#resolve = resolve)));
    this.#progress.watch(this);
    return ended;
  }

  block(deadline = Infinity): void {
    this.#progress.block(this, deadline);
  }

  finish(): Outcome {
    return this.#outcome;
  }
}
