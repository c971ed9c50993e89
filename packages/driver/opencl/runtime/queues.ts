/** Queues and events. */
import { setTimeout } from 'node:timers/promises';
import type { CommandOptions, Device, DeviceEvent, Queue, QueueOptions } from '../../api.ts';
import { POLL_MS } from '../../clock.ts';
import { toError } from '../../errors.ts';
import { PortableEvent } from '../../event.ts';
import { bytesOf } from '../../host-arrays.ts';
import { OpenCLError } from '../errors.ts';
import { EXECUTION_STATUS, QUEUE_FLAG, STATUS } from '../generated/constants.ts';
import { QUEUE_INFO } from '../generated/info-codes.ts';
import type { Api } from '../library.ts';
import { createNativeQueue, type OpenCLQueue } from '../queue.ts';
import { deviceOf, issue, nativeQueueOf, queueOf } from './access.ts';
import { stateOf } from './handle.ts';
import { checkCount } from './names.ts';
import { ownHandle, shareHandle, type QueueHandle } from './objects.ts';

function eventKeeper(api: Api): OpenCLQueue['keepEvent'] {
  return (event) => shareHandle('event', { api }, event);
}

/** `device.createQueue`. With `keepEvents`, `handleOf` gives the OpenCL event of each command. */
export function createQueue(
  device: Device,
  options: QueueOptions & { readonly keepEvents?: boolean } = {},
): Queue {
  const { api } = deviceOf(device);
  const { keepEvents, ...portable } = options;
  const queue = device.createQueue(portable);
  if (keepEvents) nativeQueueOf(queueOf(queue)).keepEvent = eventKeeper(api);
  return queue;
}

/** Starts a queue's commands now, and not only when the running JavaScript returns or awaits. */
export function flush(queue: Queue): void {
  queueOf(queue).stream.flush();
}

/** How a queue on the device is made. */
interface DeviceQueueOptions {
  /** In bytes; the device's preferred size by default. */
  readonly size?: number;
  /** Makes it the queue that `get_default_queue()` gives. */
  readonly isDefault?: boolean;
  readonly profiling?: boolean;
}

/** A queue on the device, which kernels enqueue kernels on. */
export function createDeviceQueue(device: Device, options: DeviceQueueOptions = {}): QueueHandle {
  const open = deviceOf(device);
  const { size, isDefault, profiling } = options;
  open.api.require(2, 'A queue on the device');
  const flags =
    QUEUE_FLAG.onDevice |
    QUEUE_FLAG.outOfOrderExecModeEnable |
    (isDefault ? QUEUE_FLAG.onDeviceDefault : 0) |
    (profiling ? QUEUE_FLAG.profilingEnable : 0);
  const more = size === undefined ? [] : [QUEUE_INFO.size[0], checkCount(size, 'size', 1)];
  return ownHandle('queue', open, createNativeQueue(open.native, flags, more));
}

/** Replaces the queue that `get_default_queue()` gives. */
export function setDefaultDeviceQueue(device: Device, queue: QueueHandle): void {
  const { api, native } = deviceOf(device);
  api.call(
    'clSetDefaultDeviceCommandQueue',
    native.context.id,
    native.id,
    stateOf(queue, 'The queue', 'queue').id,
  );
}

/** An event that the host ends. */
export interface UserEvent extends DeviceEvent {
  /** Lets the commands that wait for it run. */
  complete(): void;
  /** Fails it, and the commands that wait for it. `reason` is an error or a negative status. */
  fail(reason?: Error | number): void;
}

/** An event for `waitFor` that stays open until `complete` or `fail` is called. */
export function createUserEvent(device: Device): UserEvent {
  const { api, native } = deviceOf(device);
  const event = new PortableEvent(undefined, 0);
  const handle = ownHandle('event', { api }, api.create('clCreateUserEvent', native.context.id));
  event.remains = handle;
  const end = (status: number, error?: Error): void => {
    if (event.hasEnded) throw new Error('The user event has already ended.');
    event.end(error);
    api.call('clSetUserEventStatus', handle.pointer, status);
  };
  return Object.assign(event, {
    complete: () => end(EXECUTION_STATUS.complete),
    fail(reason: Error | number = STATUS.EXEC_STATUS_ERROR_FOR_EVENTS_IN_WAIT_LIST): void {
      if (typeof reason !== 'number')
        return end(STATUS.EXEC_STATUS_ERROR_FOR_EVENTS_IN_WAIT_LIST, toError(reason));
      if (!Number.isInteger(reason) || reason >= 0) {
        throw new RangeError(
          `The status of a failed event is a negative whole number, not ${reason}.`,
        );
      }
      end(reason, new OpenCLError('A user event', reason));
    },
  });
}

/** Calls `callback` once the command has reached `status` or passed it, with its error if it failed. */
export function onStatus(
  event: DeviceEvent,
  status: 'submitted' | 'running' | 'complete',
  callback: (error: Error | undefined) => void,
): void {
  const portable = event as PortableEvent;
  const hasReached = {
    submitted: () => event.status !== 'queued' || portable.work !== undefined,
    running: () => event.status !== 'queued',
    complete: undefined,
  };
  if (!Object.hasOwn(hasReached, status)) {
    throw new TypeError(
      `The status must be submitted, running or complete, not ${String(status)}.`,
    );
  }
  const watch = async (): Promise<void> => {
    const test = hasReached[status];
    if (!test) return event;
    // The command keeps the process alive by itself, unless it waits for something that never comes.
    const ended = portable.ended();
    while (!test()) await Promise.race([ended, setTimeout(POLL_MS, undefined, { ref: false })]);
    if (portable.error) throw portable.error;
  };
  watch().then(
    () => callback(undefined),
    (error: unknown) => callback(toError(error)),
  );
}

/** Runs the C function `void run(void *args)` on one of the runtime's threads, with a copy of `args`. */
export function enqueueNativeKernel(
  queue: Queue,
  run: bigint,
  args?: ArrayBufferView,
  options?: CommandOptions,
): DeviceEvent {
  const bytes = args?.byteLength ? bytesOf(args).slice() : null;
  return issue(queueOf(queue), 'native', options, (native, order) =>
    native.enqueue('clEnqueueNativeKernel', order, run, bytes, bytes?.length ?? 0, 0, null, null),
  );
}
