/** Runs commands in order on the main thread, where a debugger is, a few milliseconds at a time. */
import type { BackendQueue, Command, Completion, Outcome, Span } from '../backend.ts';
import { now, setImmediate } from '../clock.ts';
import { toError } from '../errors.ts';
import { Execution } from './execution.ts';
import type { LoadedKernel } from './script.ts';

const SLICE_MS = 5;
const CHUNK_BYTES = 1 << 22;

type Steps = Iterator<void, void>;

function bytesIn({ memory, byteOffset, byteLength }: Span<ArrayBuffer>): Uint8Array {
  return new Uint8Array(memory, byteOffset, byteLength);
}

function* copy(from: Uint8Array, to: Uint8Array): Generator<void, void> {
  for (let start = 0; start < from.length; start += CHUNK_BYTES) {
    to.set(from.subarray(start, start + CHUNK_BYTES), start);
    yield;
  }
}

function* fill(pattern: Uint8Array, to: Uint8Array): Generator<void, void> {
  to.set(pattern);
  for (let done = pattern.length; done < to.length; done *= 2)
    yield* copy(to.subarray(0, Math.min(done, to.length - done)), to.subarray(done));
}

function stepsOf(command: Command<ArrayBuffer, LoadedKernel>): Steps {
  switch (command.kind) {
    case 'launch':
      return new Execution(command).run();
    case 'write':
      return copy(new Uint8Array(command.bytes), bytesIn(command.to));
    case 'read':
      return copy(bytesIn(command.from), command.into);
    case 'copy':
      return copy(bytesIn(command.from), bytesIn(command.to));
    case 'fill':
      return fill(new Uint8Array(command.pattern), bytesIn(command.to));
    case 'marker':
    case 'barrier':
      return [].values();
  }
}

class Task implements Completion {
  private readonly queued = process.hrtime.bigint();
  private started: bigint | undefined;
  private outcome: Outcome | undefined;
  private readonly waiters: (() => void)[] = [];

  constructor(
    private steps: Steps | undefined,
    private readonly stepQueue: () => void,
  ) {}

  step(): void {
    const { queued } = this;
    const started = (this.started ??= process.hrtime.bigint());
    let error: Error | undefined;
    try {
      if (!this.steps!.next().done) return;
    } catch (thrown) {
      error = toError(thrown);
    }
    const times = { queued, submitted: queued, started, ended: process.hrtime.bigint() };
    this.outcome = { error, times };
    this.steps = undefined;
    for (const wake of this.waiters) wake();
  }

  status(): 'queued' | 'running' | 'ended' {
    return this.outcome ? 'ended' : this.started === undefined ? 'queued' : 'running';
  }

  wait(): Promise<void> {
    return this.outcome ? Promise.resolve() : new Promise((wake) => this.waiters.push(wake));
  }

  block(deadline = Infinity): void {
    while (!this.outcome && now() < deadline) this.stepQueue();
  }

  finish(): Outcome {
    return this.outcome!;
  }
}

export class JsQueue implements BackendQueue<ArrayBuffer, LoadedKernel> {
  private readonly tasks: Task[] = [];
  private isSliceDue = false;

  submit(command: Command<ArrayBuffer, LoadedKernel>): Completion {
    const task = new Task(stepsOf(command), this.step);
    this.tasks.push(task);
    this.schedule();
    return task;
  }

  /** It holds nothing once its tasks have ended. */
  dispose(): void {}

  private schedule(): void {
    if (this.isSliceDue || this.tasks.length === 0) return;
    this.isSliceDue = true;
    setImmediate(this.runSlice);
  }

  private readonly step = (): void => {
    const task = this.tasks[0]!;
    task.step();
    if (task.status() === 'ended') this.tasks.shift();
  };

  private readonly runSlice = (): void => {
    const end = now() + SLICE_MS;
    while (this.tasks.length > 0 && now() < end) this.step();
    this.isSliceDue = false;
    this.schedule();
  };
}
