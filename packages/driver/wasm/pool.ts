/** Worker threads around one ring. They start when there is work for them, and all stop together. */
import type { MessagePort, Worker } from 'node:worker_threads';
import { toError } from '../errors.ts';
import { nodeModule } from '../node-module.ts';
import { Ring } from './ring.ts';
import type { Memory, Module } from './web-assembly.ts';
import { WORKER_SOURCE, type KernelMessage, type WorkerData } from './worker-source.ts';

interface Member {
  readonly worker: Worker;
  readonly port: MessagePort;
  hasExited: boolean;
}

export class Pool {
  readonly ring = new Ring();
  /** Why the pool stopped, once it has been told to. */
  failure: Error | undefined;
  readonly #size: number;
  readonly #memory: Memory;
  readonly #onExit: () => void;
  readonly #members: Member[] = [];
  readonly #started: Int32Array;
  readonly #modules = new Map<number, Module>();
  #isHeld = false;

  constructor(size: number, memory: Memory, onExit: () => void) {
    this.#size = size;
    this.#memory = memory;
    this.#onExit = onExit;
    this.#started = new Int32Array(new SharedArrayBuffer(4 * size));
  }

  get isRunning(): boolean {
    return Atomics.load(this.#started, 0) === 1;
  }

  /** Whether no worker can touch the memory any more. */
  get hasStopped(): boolean {
    return this.failure !== undefined && this.#members.every((member) => member.hasExited);
  }

  /** Makes sure of `count` workers, or as many as the pool may have. */
  staff(count: number): void {
    try {
      while (this.#members.length < Math.min(count, this.#size) && !this.failure) this.#spawn();
    } catch (cause) {
      const problem = toError(cause).message;
      this.#fail(new Error(`The wasm device cannot start a worker thread: ${problem}`, { cause }));
    }
  }

  #spawn(): void {
    const { MessageChannel, Worker } = nodeModule('node:worker_threads');
    const { port1: port, port2 } = new MessageChannel();
    const workerData: WorkerData = {
      index: this.#members.length,
      size: this.#size,
      memory: this.#memory,
      shared: this.ring.shared,
      started: this.#started,
      port: port2,
    };
    // The app's own options and preloaded modules would only slow the start.
    const isolation = { execArgv: [], env: {} };
    const worker = new Worker(WORKER_SOURCE, {
      eval: true,
      name: 'tscompute',
      workerData,
      transferList: [port2],
      ...isolation,
    });
    const member = { worker, port, hasExited: false };
    this.#members.push(member);
    if (!this.#isHeld) worker.unref();
    for (const [id, module] of this.#modules) port.postMessage({ id, module });
    worker.on('error', (error) => this.#lose(error));
    worker.on('exit', () => {
      member.hasExited = true;
      this.#lose();
      this.#onExit();
    });
  }

  share(id: number, module: Module): void {
    if (this.#modules.has(id)) return;
    this.#modules.set(id, module);
    this.#tell({ id, module });
  }

  drop(id: number): void {
    if (this.#modules.delete(id)) this.#tell({ id });
  }

  #tell(message: KernelMessage): void {
    for (const { port } of this.#members) port.postMessage(message);
  }

  errorFrom(index: number): string {
    const { receiveMessageOnPort } = nodeModule('node:worker_threads');
    return String(receiveMessageOnPort(this.#members[index]!.port)?.message);
  }

  /** Says whether the workers keep the process alive. */
  hold(isHeld: boolean): void {
    if (isHeld === this.#isHeld || this.failure) return;
    this.#isHeld = isHeld;
    for (const { worker } of this.#members) worker[isHeld ? 'ref' : 'unref']();
  }

  async close(): Promise<void> {
    this.failure ??= new Error('The device was closed.');
    await this.#terminate();
  }

  #lose(cause?: Error): void {
    const reason = cause ? `: ${cause.message}` : '.';
    this.#fail(new Error(`A worker thread of the wasm device stopped${reason}`, { cause }));
  }

  #fail(error: Error): void {
    if (this.failure) return;
    this.failure = error;
    void this.#terminate();
  }

  #terminate(): Promise<unknown> {
    this.ring.interrupt();
    return Promise.all(this.#members.map(({ worker }) => worker.terminate()));
  }
}
