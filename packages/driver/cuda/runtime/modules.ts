/** Modules of existing PTX or CUDA C. */
import type { Device } from '../../api.ts';
import { describeValue, isObject } from '../../errors.ts';
import { runAsync } from '../../steps.ts';
import { resourceOf, type Resource } from '../../resources.ts';
import type { Pointer } from '../binding.ts';
import { loadImage } from '../module.ts';
import { deviceOf, type OpenDevice } from './access.ts';

/** Loaded device code. `createKernel` gives its kernels. */
export interface Module extends Disposable {
  readonly device: Device;
  /** Unloads it once the launches of its kernels have ended. */
  dispose(): void;
}

interface ModuleState extends OpenDevice {
  readonly id: Pointer;
  readonly resource: Resource;
}

const STATE = Symbol.for('tscompute.cuda.module');

export function stateOf(module: unknown): ModuleState {
  const state = isObject(module) && (module[STATE] as ModuleState | undefined);
  if (!state)
    throw new TypeError(`Expected a module from loadModule, not ${describeValue(module)}.`);
  state.home.checkOpen();
  if (state.resource.isReleased) throw new Error('The module has been disposed.');
  return state;
}

/** Apart from the module's own closures, which must not be kept alive by it. */
function unloader({ context }: OpenDevice['native'], id: Pointer): Resource {
  return resourceOf(() => context.destroy('cuModuleUnload', id));
}

/** Loads PTX, or the bytes of a cubin or a fat binary. */
export function loadModule(device: Device, image: string | Uint8Array): Module {
  const { home, native } = deviceOf(device);
  if (typeof image !== 'string' && !(image instanceof Uint8Array))
    throw new TypeError(
      `A module is a string of PTX or a Uint8Array, not ${describeValue(image)}.`,
    );
  const id = loadImage(native.context, image);
  const resource = unloader(native, id);
  const dispose = (): void => home.resources.release(resource);
  const state: ModuleState = { home, native, id, resource };
  const module = { device, dispose, [Symbol.dispose]: dispose, [STATE]: state };
  home.resources.add(resource, module);
  return module;
}

/** Compiles and loads CUDA C. `options`, such as `-DN=4`, go to NVRTC or nvcc as they are. */
export async function compileModule(
  device: Device,
  source: string,
  options: readonly string[] = [],
): Promise<Module> {
  const { native } = deviceOf(device);
  if (typeof source !== 'string')
    throw new TypeError(`The source must be a string, not ${describeValue(source)}.`);
  if (!Array.isArray(options) || options.some((option) => typeof option !== 'string'))
    throw new TypeError(`The options must be an array of strings, not ${describeValue(options)}.`);
  return loadModule(device, await runAsync(native.compile(source, options)));
}
