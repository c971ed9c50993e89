import type { CommandTimes } from '../api.ts';
import type { Completion, Outcome } from '../backend.ts';
import { POLL_MS, pollUntil, sleep } from '../clock.ts';
import { toError } from '../errors.ts';
import { OpenCLError } from './errors.ts';
import { EXECUTION_STATUS } from './generated/constants.ts';
import { EVENT_INFO, PROFILING_INFO } from './generated/info-codes.ts';
import { words, type Pointer } from './library.ts';
import type { OpenCLQueue } from './queue.ts';

/** Each wait takes one of Node's four pool threads, so further ones poll and leave it the rest. */
const MAX_BLOCKED_THREADS = 2;
let blockedThreads = 0;

const answer = new BigUint64Array(1);
const statusAnswer = new Int32Array(answer.buffer);

/**
 * A `cl_event`. It is awaited on a pool thread rather than through `clSetEventCallback`, whose
 * thread koffi would park until the main thread is free, even while that waits for the runtime.
 */
export class NativeEvent implements Completion {
  readonly id: Pointer;
  /** Host memory that the command reads or writes. */
  staging: unknown;
  readonly #queue: OpenCLQueue;
  readonly #call: string;
  /** OpenCL's execution status: zero or less once the command has ended. */
  #state: number = EXECUTION_STATUS.queued;
  /** This object, and a wait under way. */
  #users = 1;

  constructor(queue: OpenCLQueue, id: Pointer, call: string) {
    this.id = id;
    this.#queue = queue;
    this.#call = call;
    queue.context.unfinished++;
  }

  status(): ReturnType<Completion['status']> {
    if (this.#state > 0) {
      const [code] = EVENT_INFO.commandExecutionStatus;
      const status = this.#queue.getEventInfo(this.id, code, 4, statusAnswer, null);
      this.#state = status === 0 ? statusAnswer[0]! : status;
    }
    if (this.#state <= 0) return 'ended';
    return this.#state === EXECUTION_STATUS.running ? 'running' : 'queued';
  }

  wait(): Promise<void> {
    const { waits } = this.#queue.context;
    const waiting: Promise<void> = this.#wait().then(() => void waits.delete(waiting));
    waits.add(waiting);
    return waiting;
  }

  async #wait(): Promise<void> {
    this.#users++;
    while (this.status() !== 'ended') {
      const hasWaited = blockedThreads < MAX_BLOCKED_THREADS && (await this.#waitOnThread());
      if (!hasWaited) await sleep(POLL_MS);
    }
    this.#leave();
  }

  async #waitOnThread(): Promise<boolean> {
    blockedThreads++;
    try {
      this.#noteWait(await this.#queue.api.callAsync('clWaitForEvents', 1, words([this.id])));
      return true;
    } catch {
      // koffi refuses a call while the app has too many under way. The command still runs.
      return false;
    } finally {
      blockedThreads--;
    }
  }

  block(deadline?: number): void {
    if (deadline !== undefined) pollUntil(() => this.status() === 'ended', deadline);
    else if (this.#state > 0)
      this.#noteWait(this.#queue.api.bind('clWaitForEvents')(1, words([this.id])));
  }

  /** A wait that fails ends the command, even on a lost device whose events never change. */
  #noteWait(status: number): void {
    if (this.status() !== 'ended') this.#state = status;
  }

  finish(): Outcome {
    this.status();
    let remains: unknown;
    try {
      remains = this.#queue.keepEvent?.(this.id);
      if (this.#state < 0)
        return { error: new OpenCLError(`The command of ${this.#call}`, this.#state), remains };
      return { times: this.#queue.isProfiling ? this.#times() : undefined, remains };
    } catch (error) {
      return { error: toError(error), remains };
    } finally {
      this.forget();
    }
  }

  /** Lets go of the event, whose command may still be running if it uses no host memory. */
  forget(): void {
    this.#queue.context.unfinished--;
    this.#state = Math.min(this.#state, 0);
    this.staging = undefined;
    this.#leave();
  }

  #times(): CommandTimes {
    const { queued, submit, start, end } = PROFILING_INFO;
    const time = ([code]: readonly [number, number]): bigint => {
      this.#queue.api.call('clGetEventProfilingInfo', this.id, code, 8, answer, null);
      return answer[0]!;
    };
    return {
      queued: time(queued),
      submitted: time(submit),
      started: time(start),
      ended: time(end),
    };
  }

  #leave(): void {
    if (--this.#users === 0) this.#queue.releaseEvent(this.id);
  }
}
