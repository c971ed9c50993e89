import type { QueueOptions } from '../api.ts';
import type { BackendQueue, Command, Launch, Order, Span, Triple } from '../backend.ts';
import { exitWithoutCleanUp, type NativeFunction } from '../koffi.ts';
import type { NativeContext } from './context.ts';
import type { LoadedKernel, Memory, OpenCLDevice } from './device.ts';
import { check } from './errors.ts';
import { NativeEvent } from './event.ts';
import { EXECUTION_STATUS, QUEUE_FLAG } from './generated/constants.ts';
import { DEVICE_INFO, QUEUE_INFO } from './generated/info-codes.ts';
import {
  NULL,
  pinned,
  pointerTo,
  words,
  type Api,
  type Args,
  type Bound,
  type FunctionName,
  type Pointer,
} from './library.ts';
import { asNumber } from './query.ts';
import { submitTransfer } from './transfers.ts';

/** The arguments between an enqueue function's queue and its wait list. */
type CommandArgs<Name extends FunctionName> =
  Args<Name> extends [unknown, ...infer Own, unknown, unknown, unknown] ? Own : never;

/** A C array of `size_t`, or its address. */
type Sizes = BigUint64Array | Pointer;

export type NativeSpan = Span<Memory>;

export function createNativeQueue(
  device: OpenCLDevice,
  flags: number,
  more: number[] = [],
): Pointer {
  const { api, context, id } = device;
  if (!api.has('clCreateCommandQueueWithProperties')) {
    return api.create('clCreateCommandQueue', context.id, id, flags);
  }
  const properties = words([QUEUE_INFO.properties[0], flags, ...more, 0]);
  return api.create('clCreateCommandQueueWithProperties', context.id, id, properties);
}

export class OpenCLQueue implements BackendQueue<Memory, LoadedKernel> {
  readonly api: Api;
  readonly context: NativeContext;
  readonly id: Pointer;
  readonly isProfiling: boolean;
  readonly getEventInfo: Bound<'clGetEventInfo'>;
  readonly releaseEvent: Bound<'clReleaseEvent'>;
  /** If set, every command has an event, and this is called with it at the command's end. */
  keepEvent: ((event: Pointer) => unknown) | undefined;
  readonly #enqueueKernel: Bound<'clEnqueueNDRangeKernel'>;
  readonly #flush: Bound<'clFlush'>;
  readonly #event = pinned(new BigUint64Array(1));
  readonly #globalSizes = words([0, 0, 0]);
  readonly #localSizes = words([0, 0, 0]);
  readonly #globalPointer = pointerTo(this.#globalSizes);
  readonly #localPointer = pointerTo(this.#localSizes);
  #threads: Triple | undefined;
  /** Whether a launch without an event is the latest command, and so counts as unfinished. */
  #endsUntracked = false;
  readonly #gathers: boolean;
  /** The user event that holds back gathered commands. */
  #gate: Pointer | undefined;

  constructor(device: OpenCLDevice, { profiling, outOfOrder }: QueueOptions) {
    const { api } = device;
    this.api = api;
    this.context = device.context;
    this.isProfiling = Boolean(profiling);
    this.getEventInfo = api.bind('clGetEventInfo');
    this.releaseEvent = api.bind('clReleaseEvent');
    this.#enqueueKernel = api.bind('clEnqueueNDRangeKernel');
    this.#flush = api.bind('clFlush');
    this.#gathers = device.isCpu && api.has('clEnqueueMarkerWithWaitList');
    // In order is one of the orders that an out-of-order queue allows, so any device can give one.
    const anyOrder = outOfOrder
      ? asNumber(device.ask(DEVICE_INFO.queueProperties)) & QUEUE_FLAG.outOfOrderExecModeEnable
      : 0;
    this.id = createNativeQueue(device, anyOrder | (profiling ? QUEUE_FLAG.profilingEnable : 0));
  }

  submit(command: Command<Memory, LoadedKernel>, order: Order): NativeEvent | undefined {
    switch (command.kind) {
      case 'launch':
        return this.#launch(command, order);
      case 'marker':
      case 'barrier':
        return this.#mark(command.kind, order);
      default:
        return submitTransfer(this, command, order);
    }
  }

  /** Enqueues any command that ends in a wait list and an event. */
  enqueue<Name extends FunctionName>(
    name: Name,
    order: Order,
    ...args: CommandArgs<Name>
  ): NativeEvent {
    const enqueue: NativeFunction = this.api.bind(name);
    check(
      name,
      enqueue(this.id, ...args, order.after.length, waitList(order), this.#event) as number,
    );
    return this.adopt(name, this.#event[0]!);
  }

  adopt(call: string, event: Pointer): NativeEvent {
    if (this.#endsUntracked) this.context.unfinished--;
    this.#endsUntracked = false;
    return new NativeEvent(this, event, call);
  }

  /** Starts a kernel whose arguments are set. */
  start(
    kernel: Pointer,
    dimensions: number,
    offsets: Sizes,
    globalSizes: Sizes,
    localSizes: Sizes,
    order: Order,
  ): NativeEvent | undefined {
    const hasEvent = order.tracked || this.keepEvent !== undefined;
    const { length } = order.after;
    const status = this.#enqueueKernel(
      this.id,
      kernel,
      dimensions,
      offsets,
      globalSizes,
      localSizes,
      length,
      waitList(order),
      hasEvent ? this.#event : NULL,
    );
    check('clEnqueueNDRangeKernel', status);
    if (hasEvent) return this.adopt('clEnqueueNDRangeKernel', this.#event[0]!);
    if (!this.#endsUntracked) this.context.unfinished++;
    this.#endsUntracked = true;
    return undefined;
  }

  #launch(launch: Launch<Memory, LoadedKernel>, order: Order): NativeEvent | undefined {
    const { kernel, valueBytes, packed, constants } = launch.kernel;
    for (const { slot, subject, maxBytes } of constants) {
      const end = launch.byteOffsets[slot]! + launch.byteLengths[slot]!;
      if (end <= maxBytes) continue;
      throw new RangeError(
        `${subject} ends at byte ${end} of its buffer, but the device's maxConstantBufferSize is ${maxBytes}. Declare it as Global.`,
      );
    }
    const { words, memories, threads } = launch;
    for (let slot = 0; slot < valueBytes.length; slot++) {
      const bytes = valueBytes[slot]!;
      const memory = memories[slot];
      if (bytes > 0) kernel.setWords(slot, bytes, words[2 * slot]!, words[2 * slot + 1]!);
      else if (memory) kernel.setObject(slot, memory);
      else kernel.setLocal(slot, launch.byteLengths[slot]!);
    }
    if (packed > 0) kernel.setLanes(valueBytes.length, words, packed);
    if (threads !== this.#threads) {
      this.#threads = threads;
      for (let axis = 0; axis < 3; axis++) {
        this.#globalSizes[axis] = BigInt(threads[axis]!);
        this.#localSizes[axis] = BigInt(launch.threadGroup[axis]!);
      }
    }
    return this.start(kernel.id, 3, NULL, this.#globalPointer, this.#localPointer, order);
  }

  #mark(kind: 'marker' | 'barrier', order: Order): NativeEvent {
    const { api, id } = this;
    if (api.has('clEnqueueMarkerWithWaitList')) {
      const name =
        kind === 'marker' ? 'clEnqueueMarkerWithWaitList' : 'clEnqueueBarrierWithWaitList';
      const everything = { tracked: true, after: [] };
      if (order.after.length === 0) return this.enqueue(name, everything);
      // With a wait list, OpenCL's marker waits for that list alone.
      const earlier = this.enqueue('clEnqueueMarkerWithWaitList', everything);
      try {
        return this.enqueue(name, { tracked: true, after: [earlier, ...order.after] });
      } finally {
        earlier.forget();
      }
    }
    if (order.after.length > 0)
      api.call('clEnqueueWaitForEvents', id, order.after.length, waitList(order));
    if (kind === 'barrier') api.call('clEnqueueBarrier', id);
    api.call('clEnqueueMarker', id, this.#event);
    return this.adopt('clEnqueueMarker', this.#event[0]!);
  }

  /** A CPU runtime wakes its threads for each command that finds them idle, so they wait for all. */
  gather(): void {
    if (!this.#gathers || this.#gate) return;
    this.#gate = this.api.create('clCreateUserEvent', this.context.id);
    this.context.unfinished++;
    this.api.call('clEnqueueMarkerWithWaitList', this.id, 1, words([this.#gate]), null);
  }

  abandon(): void {
    exitWithoutCleanUp();
  }

  flush(): void {
    const gate = this.#gate;
    if (gate) {
      this.#gate = undefined;
      this.context.unfinished--;
      this.api.call('clSetUserEventStatus', gate, EXECUTION_STATUS.complete);
      this.releaseEvent(gate);
    }
    check('clFlush', this.#flush(this.id));
  }

  dispose(): void {
    this.api.call('clReleaseCommandQueue', this.id);
  }
}

export function waitList({ after }: Order): BigUint64Array | Pointer {
  // The portable layer passes only events of this device.
  return after.length === 0 ? NULL : words(after.map((event) => (event as NativeEvent).id));
}
