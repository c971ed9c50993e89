/**
 * From the portable API's objects to what is under them. They are told by shape and used through
 * their own methods, since they may come from another copy of the package.
 */
import type { CommandOptions } from '../../api.ts';
import type { Order } from '../../backend.ts';
import type { PortableBuffer } from '../../buffer.ts';
import type { PortableDevice } from '../../device.ts';
import { describeValue, isObject } from '../../errors.ts';
import type { PortableEvent } from '../../event.ts';
import type { PortableQueue } from '../../queue.ts';
import type { Memory, OpenCLDevice } from '../device.ts';
import type { NativeEvent } from '../event.ts';
import type { Api } from '../library.ts';
import type { OpenCLQueue } from '../queue.ts';
import { stateOf, type HandleState, type Kind } from './handle.ts';

export interface OpenDevice {
  readonly api: Api;
  readonly home: PortableDevice;
  readonly native: OpenCLDevice;
}

export function deviceOf(device: unknown): OpenDevice {
  if (!isObject(device) || !('native' in device)) {
    throw new TypeError(`Expected a device from openDevice(), not ${describeValue(device)}.`);
  }
  const home = device as unknown as PortableDevice;
  if (home.backend !== 'opencl') {
    throw new TypeError(
      `This needs an OpenCL device, but ${home.name} is a ${home.backend} one. Open one with openDevice({ backend: 'opencl' }).`,
    );
  }
  home.checkOpen();
  const native = home.native as OpenCLDevice;
  return { api: native.api, home, native };
}

export function queueOf(queue: unknown): PortableQueue {
  if (!isObject(queue) || !('stream' in queue)) {
    throw new TypeError(`Expected a queue, such as device.queue, not ${describeValue(queue)}.`);
  }
  const portable = queue as unknown as PortableQueue;
  deviceOf(portable.device);
  portable.checkOpen();
  return portable;
}

export function nativeQueueOf(queue: PortableQueue): OpenCLQueue {
  return queue.stream.queue as OpenCLQueue;
}

/** A live buffer, even if it is mapped. */
export function bufferOf(buffer: unknown, subject: string): PortableBuffer {
  if (!isObject(buffer) || !('storage' in buffer)) {
    throw new TypeError(`${subject} must be a buffer, not ${describeValue(buffer)}.`);
  }
  const portable = buffer as unknown as PortableBuffer;
  deviceOf(portable.device);
  if (portable.isDisposed) throw new Error(`${subject} has been disposed.`);
  return portable;
}

export function memoryOf(buffer: PortableBuffer): Memory {
  return buffer.storage.memory as Memory;
}

/** The `cl_mem` of a buffer, for functions that do not take shared virtual memory. */
export function memoryObjectOf(buffer: PortableBuffer, subject: string): bigint {
  const { id, isShared } = memoryOf(buffer);
  if (!isShared) return id;
  throw new TypeError(`${subject} is shared virtual memory, which has no memory object.`);
}

/** Checks a handle, and keeps it for the queue's next command. */
export function useHandle(
  queue: PortableQueue,
  handle: unknown,
  subject: string,
  kind: Kind,
): HandleState {
  const state = stateOf(handle, subject, kind);
  if (state.home?.resources !== queue.device.resources) {
    throw new Error(`${subject} belongs to another context.`);
  }
  if (state.resource.unavailable) throw new Error(`${subject} ${state.resource.unavailable}.`);
  queue.sink.use(state.resource, handle as object);
  return state;
}

/** Gives a queue a command of OpenCL's own. `submit` is called in its turn, which may be later. */
export function issue(
  queue: PortableQueue,
  kind: 'read' | 'native',
  options: CommandOptions | undefined,
  submit: (native: OpenCLQueue, order: Order) => NativeEvent,
): PortableEvent {
  const native = nativeQueueOf(queue);
  return queue.sink.issue({ kind, submit: (_, order) => submit(native, order) }, options?.waitFor);
}

/** Keeps host memory alive until the command has ended. */
export function holding(event: NativeEvent, memory: unknown): NativeEvent {
  event.staging = memory;
  return event;
}
