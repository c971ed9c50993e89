/** Callbacks for the destruction of objects. */
import { setImmediate } from '../../clock.ts';
import { loadKoffi } from '../../koffi.ts';
import type { Pointer } from '../library.ts';
import { stateOf } from './handle.ts';
import type { ContextHandle, Image, MemoryHandle, Pipe, Program } from './objects.ts';

const SETTERS = {
  context: 'clSetContextDestructorCallback',
  program: 'clSetProgramReleaseCallback',
  memory: 'clSetMemObjectDestructorCallback',
  image: 'clSetMemObjectDestructorCallback',
  pipe: 'clSetMemObjectDestructorCallback',
} as const;

const waiting = new Map<Pointer, () => void>();
let lastKey = 0n;
/** One for all, since koffi has a fixed number. */
let trampoline: Pointer | undefined;

function notify(_object: Pointer, key: Pointer): void {
  const callback = waiting.get(key);
  waiting.delete(key);
  // Later, since OpenCL forbids most calls inside its callbacks.
  if (callback) setImmediate(callback);
}

/** Calls `callback` after OpenCL has destroyed the object, which takes the end of every reference. */
export function onDestroyed(
  object: ContextHandle | Program | MemoryHandle | Image | Pipe,
  callback: () => void,
): void {
  const { api, id } = stateOf(
    object,
    'The object',
    ...(Object.keys(SETTERS) as (keyof typeof SETTERS)[]),
  );
  if (typeof callback !== 'function') throw new TypeError('The callback must be a function.');
  const koffi = loadKoffi();
  trampoline ??= koffi.register(notify, koffi.pointer(koffi.proto('void', ['void*', 'void*'])));
  api.call(SETTERS[object.kind], id, trampoline, ++lastKey);
  waiting.set(lastKey, callback);
}
