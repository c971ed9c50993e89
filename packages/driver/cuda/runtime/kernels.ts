/** The kernels of a module, which `queue.enqueue` launches like any other. */
import { checkTriple } from '../../geometry.ts';
import type { NativeLaunchable } from '../../queue.ts';
import { ERROR, FUNCTION_ATTRIBUTE } from '../constants.ts';
import { hasStatus } from '../errors.ts';
import { CudaFunction } from '../module.ts';
import { describeValue } from '../../errors.ts';
import { answers } from './attributes.ts';
import { checkSharedBytes, launcherFor, type Launchable } from './launch.ts';
import { stateOf, type Module } from './modules.ts';
import { checkSignature, declare, type Signature, type SignatureArgs } from './signature.ts';

/** CUDA's `CU_FUNC_ATTRIBUTE_…` values, in camel case. */
type KernelAttributes = { readonly [Name in keyof typeof FUNCTION_ATTRIBUTE]: number };

/** A kernel of a module. The call signature only carries its parameters' types. */
export interface Kernel<A extends unknown[]> {
  (...args: A): void;
  readonly name: string;
  readonly attributes: KernelAttributes;
  /** How many blocks of this many threads one multiprocessor runs at once. */
  maxActiveBlocks(threads: number, sharedBytes?: number): number;
}

/** A kernel of a module, with the types of its parameters, which launches then take. */
export function createKernel<const S extends Signature>(
  module: Module,
  name: string,
  signature: S,
): Kernel<SignatureArgs<S>> {
  const { id, native: device } = stateOf(module);
  if (typeof name !== 'string')
    throw new TypeError(`A kernel's name must be a string, not ${describeValue(name)}.`);
  const params = declare(signature);
  const native = functionOf(
    device.context,
    id,
    name,
    params.map(({ size }) => size),
  );
  checkSignature(name, native, params);
  const launchable: Launchable = { module, name, params, native };
  const kernel = {
    tscompute: 'native kernel',
    launcher: (queue) => launcherFor(queue, launchable),
    name,
    get attributes() {
      stateOf(module);
      return answers(FUNCTION_ATTRIBUTE, (code) => native.attribute(code));
    },
    maxActiveBlocks(threads, sharedBytes = 0) {
      stateOf(module);
      checkTriple([threads], `The block of ${name}`, 1, 1);
      native.allowShared(checkSharedBytes(launchable, sharedBytes));
      return device.context
        .enter()
        .int('cuOccupancyMaxActiveBlocksPerMultiprocessor', native.id, threads, sharedBytes);
    },
  } satisfies NativeLaunchable & Pick<Kernel<never>, keyof Kernel<never>>;
  // It is never called.
  return kernel as unknown as Kernel<SignatureArgs<S>>;
}

function functionOf(...args: ConstructorParameters<typeof CudaFunction>): CudaFunction {
  try {
    return new CudaFunction(...args);
  } catch (error) {
    if (hasStatus(error, ERROR.notFound))
      (error as Error).message +=
        ` The module has no kernel ${args[2]}. Unless it is declared extern "C", its name is mangled.`;
    throw error;
  }
}
