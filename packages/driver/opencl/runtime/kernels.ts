/** Kernels in OpenCL C, which `queue.enqueue` launches like any other. */
import type { PortableBuffer } from '../../buffer.ts';
import type { NativeLaunchable } from '../../queue.ts';
import { EXEC_INFO } from '../generated/constants.ts';
import { NativeKernel } from '../kernel.ts';
import { words } from '../library.ts';
import { listHandles } from '../platforms.ts';
import type { AnyBuffer } from './buffers.ts';
import { stateOf } from './handle.ts';
import { createLauncher, type Launchable } from './launch.ts';
import { ownHandle, type KernelHandle, type Program } from './objects.ts';
import { sharedAddress, sharedBufferOf } from './shared-memory.ts';
import { checkSignature, type Declared, type Signature, type SignatureArgs } from './signature.ts';

/** A kernel for `queue.enqueue`. The call signature only carries its parameters' types. */
export interface Kernel<A extends unknown[]> extends KernelHandle {
  (...args: A): void;
}

const LAUNCHABLE = Symbol.for('tscompute.opencl.launchable');

function makeLaunchable<A extends unknown[]>(
  handle: KernelHandle,
  params: readonly Declared[],
  indirect: readonly PortableBuffer[],
): Kernel<A> {
  const { api, id } = stateOf(handle, 'The kernel');
  const native = new NativeKernel(api, id, params.length);
  const launchable: Launchable = { handle, name: handle.functionName, params, native, indirect };
  const marks: NativeLaunchable = {
    tscompute: 'native kernel',
    launcher: (queue) => createLauncher(queue, launchable),
  };
  return Object.assign(handle, marks, { [LAUNCHABLE]: launchable }) as unknown as Kernel<A>;
}

function launchableOf(kernel: KernelHandle): Launchable {
  stateOf(kernel, 'The kernel', 'kernel');
  const launchable = Reflect.get(kernel, LAUNCHABLE) as Launchable | undefined;
  if (launchable) return launchable;
  throw new TypeError('The kernel has no signature. Make it with createKernel.');
}

/**
 * A kernel of a program, with the types of its parameters. They are checked against the driver's
 * own account where it has one, and give `queue.enqueue` its argument types.
 */
export function createKernel<const S extends Signature>(
  program: Program,
  name: string,
  signature: S,
): Kernel<SignatureArgs<S>> {
  const state = stateOf(program, 'The program', 'program');
  const handle = ownHandle('kernel', state, state.api.create('clCreateKernel', state.id, name));
  try {
    return makeLaunchable(handle, checkSignature(handle, signature), []);
  } catch (error) {
    handle.dispose();
    throw error;
  }
}

/** All the kernels of a program, for queries. `createKernel` makes one that can be launched. */
export function kernelsOf(program: Program): KernelHandle[] {
  const state = stateOf(program, 'The program', 'program');
  const create = state.api.bind('clCreateKernelsInProgram');
  const ids = listHandles('clCreateKernelsInProgram', (...rest) => create(state.id, ...rest));
  return ids.map((id) => ownHandle('kernel', state, id));
}

/** An independent copy of a kernel, with its signature and its indirect memory. */
export function cloneKernel<A extends unknown[]>(kernel: Kernel<A>): Kernel<A> {
  const { params, name, indirect } = launchableOf(kernel);
  const state = stateOf(kernel, 'The kernel');
  const { api } = state;
  if (api.has('clCloneKernel')) {
    return makeLaunchable(
      ownHandle('kernel', state, api.create('clCloneKernel', state.id)),
      params,
      indirect,
    );
  }
  const { program } = kernel;
  try {
    const handle = ownHandle('kernel', state, api.create('clCreateKernel', program.pointer, name));
    const copy = makeLaunchable<A>(handle, params, []);
    if (indirect.length > 0)
      setExecInfo(copy, { sharedBuffers: indirect as unknown as AnyBuffer[] });
    return copy;
  } finally {
    program.dispose();
  }
}

/** The shared virtual memory that a kernel reaches through addresses stored in other memory. */
export interface ExecInfo {
  readonly sharedBuffers?: readonly AnyBuffer[];
  /** Whether it may reach any memory of the process. */
  readonly fineGrainSystem?: boolean;
}

/** Declares the memory that a kernel reaches other than through its arguments. */
export function setExecInfo(
  kernel: KernelHandle,
  { sharedBuffers, fineGrainSystem }: ExecInfo,
): void {
  const launchable = launchableOf(kernel);
  const { api, id } = stateOf(kernel, 'The kernel');
  if (sharedBuffers) {
    const list = words(sharedBuffers.map(sharedAddress));
    api.call('clSetKernelExecInfo', id, EXEC_INFO.svmPtrs, list.byteLength, list);
    launchable.indirect = sharedBuffers.map(sharedBufferOf);
  }
  if (fineGrainSystem !== undefined) {
    api.call(
      'clSetKernelExecInfo',
      id,
      EXEC_INFO.svmFineGrainSystem,
      4,
      Uint32Array.of(Number(fineGrainSystem)),
    );
  }
}
