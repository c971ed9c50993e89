/** The OpenCL objects under the portable API's. */
import type { Device, DeviceBuffer, DeviceEvent, Queue } from '../../api.ts';
import { describeValue, isObject } from '../../errors.ts';
import type { PortableEvent } from '../../event.ts';
import type { NativeEvent } from '../event.ts';
import type { OpenCLQueue } from '../queue.ts';
import { bufferOf, deviceOf, memoryObjectOf, nativeQueueOf, queueOf } from './access.ts';
import { isHandle, stateOf, type Handle } from './handle.ts';
import { shareHandle } from './objects.ts';
import type {
  ContextHandle,
  DeviceHandle,
  EventHandle,
  MemoryHandle,
  QueueHandle,
} from './objects.ts';

/** A new handle to the OpenCL device under a device. */
export function handleOf(device: Device): DeviceHandle;
/** A new handle to the OpenCL queue under a queue. */
export function handleOf(queue: Queue): QueueHandle;
/** A new handle to the memory object under a buffer; for a subarray, that of the whole. */
export function handleOf<T>(buffer: DeviceBuffer<T>): MemoryHandle;
/** A new handle to a user event, or to the event of a command on a queue with `keepEvents`. */
export function handleOf(event: DeviceEvent): EventHandle;
export function handleOf(object: unknown): Handle {
  if (!isObject(object)) {
    throw new TypeError(
      `handleOf takes a device, queue, buffer or event, not ${describeValue(object)}.`,
    );
  }
  if ('hasEnded' in object) return eventHandle(object as unknown as PortableEvent);
  if ('storage' in object) {
    const buffer = bufferOf(object, 'The buffer');
    return shareHandle('memory', deviceOf(buffer.device), memoryObjectOf(buffer, 'The buffer'));
  }
  if ('stream' in object) {
    const queue = queueOf(object);
    return shareHandle('queue', deviceOf(queue.device), nativeQueueOf(queue).id);
  }
  const device = deviceOf(object);
  return shareHandle('device', device, device.native.id);
}

function eventHandle({ remains, completion, stream, work, hasEnded }: PortableEvent): EventHandle {
  if (isHandle(remains)) {
    const state = stateOf(remains, 'The event');
    return shareHandle('event', state, state.id);
  }
  const queue = stream?.queue as Partial<OpenCLQueue> | undefined;
  if (!queue?.keepEvent) {
    throw new Error(
      'Only commands of a queue from createQueue(device, { keepEvents: true }) keep their OpenCL events.',
    );
  }
  if (completion) return shareHandle('event', { api: queue.api! }, (completion as NativeEvent).id);
  const reason =
    work || hasEnded ? 'failed before it reached OpenCL' : 'has not reached OpenCL yet';
  throw new Error(`The command has no OpenCL event, since it ${reason}.`);
}

/** A new handle to a device's context. */
export function contextOf(device: Device): ContextHandle {
  const open = deviceOf(device);
  return shareHandle('context', open, open.native.context.id);
}
