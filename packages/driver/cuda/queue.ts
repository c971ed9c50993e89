/** A queue is a stream. It runs in order, which is one of the orders that any queue allows. */
import type { QueueOptions } from '../api.ts';
import type { BackendQueue, Command, Order } from '../backend.ts';
import { exitWithoutCleanUp } from '../koffi.ts';
import type { Pointer } from './binding.ts';
import type { CudaDevice } from './device.ts';
import { NativeEvent, type Aftermath, type Start } from './event.ts';
import type { LoadedKernel } from './kernel.ts';
import type { Memory } from './memory.ts';
import { Transferrer } from './transfers.ts';

export class CudaQueue implements BackendQueue<Memory, LoadedKernel> {
  readonly stream: Pointer;
  readonly #device: CudaDevice;
  readonly #isProfiling: boolean;
  /** Whether a launch without an event is the latest command, and so counts as unfinished. */
  #endsUntracked = false;

  constructor(device: CudaDevice, { profiling }: QueueOptions) {
    this.#device = device;
    this.#isProfiling = Boolean(profiling);
    if (profiling) device.events.startClock();
    this.stream = device.context.createStream();
  }

  submit(command: Command<Memory, LoadedKernel>, order: Order): NativeEvent | undefined {
    switch (command.kind) {
      case 'launch':
        return this.run(order, () => command.kernel.launch(command, this.stream));
      case 'marker':
      case 'barrier':
        return this.run({ ...order, tracked: true }, () => undefined);
      default: {
        const transferrer = new Transferrer(this.#device, this.stream);
        return this.run(
          { ...order, tracked: true },
          () => transferrer.start(command),
          transferrer.end,
        );
      }
    }
  }

  /** Makes one command of what `enqueue` puts in the stream. */
  run(
    { tracked, after }: Order,
    enqueue: () => void,
    aftermath?: Aftermath,
  ): NativeEvent | undefined {
    const { context, events } = this.#device;
    const driver = context.enter();
    // The portable layer passes only events of this device.
    for (const other of after)
      driver.call('cuStreamWaitEvent', this.stream, (other as NativeEvent).id, 0);
    let start: Start | undefined;
    try {
      if (tracked && this.#isProfiling)
        start = { time: process.hrtime.bigint(), event: events.record('timed', this.stream) };
      enqueue();
      const event = tracked ? new NativeEvent(events, this.stream, start, aftermath) : undefined;
      this.#noteEnd(!tracked);
      return event;
    } catch (error) {
      if (start) events.give('timed', start.event);
      aftermath?.(false);
      throw error;
    }
  }

  #noteEnd(isUntracked: boolean): void {
    if (isUntracked === this.#endsUntracked) return;
    this.#endsUntracked = isUntracked;
    if (isUntracked) this.#device.context.commandStarted();
    else this.#device.context.commandEnded();
  }

  abandon(): void {
    exitWithoutCleanUp();
  }

  dispose(): void {
    this.#noteEnd(false);
    this.#device.context.destroy('cuStreamDestroy_v2', this.stream);
  }
}
