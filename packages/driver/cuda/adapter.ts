/** CUDA's devices, as the portable API finds them. */
import type { Adapter } from '../backend.ts';
import { toError } from '../errors.ts';
import { textOf } from './binding.ts';
import { COMPILER_ADVICE, findCompiler } from './compiler.ts';
import { DEVICE_NUMBER, FLAG } from './constants.ts';
import { capabilityOf } from './context.ts';
import { CudaDevice } from './device.ts';
import { openDriver, type Driver } from './library.ts';

/** The first version with every symbol that we need, as the driver counts. */
const OLDEST_VERSION = 11020;

function versionText(version: number): string {
  return `CUDA ${Math.floor(version / 1000)}.${(version % 1000) / 10}`;
}

function adapterOf(driver: Driver, version: number, index: number): Adapter {
  const id = driver.int('cuDeviceGet', index);
  const bytes = Buffer.alloc(256);
  driver.call('cuDeviceGetName', bytes, bytes.length, id);
  const name = textOf(bytes);
  const mode = driver.int('cuDeviceGetAttribute', DEVICE_NUMBER.computeMode, id);
  if (mode === FLAG.computemodeProhibited)
    throw new Error(`The compute mode of ${name} prohibits its use.`);
  return {
    info: { backend: 'cuda', name, type: 'gpu', platform: versionText(version), index },
    open({ backend }) {
      // Asked for by name it opens, since the app's kernels may hold PTX.
      if (backend === undefined && !findCompiler(version, capabilityOf(driver, id)))
        throw new Error(`There is no compiler for it. ${COMPILER_ADVICE}`);
      return new CudaDevice(driver, id);
    },
  };
}

export function findAdapters(): Adapter[] {
  const driver = openDriver();
  const version = driver.int('cuDriverGetVersion');
  if (version < OLDEST_VERSION) {
    throw new Error(
      `NVIDIA's driver has ${versionText(version)}. Install one with ${versionText(OLDEST_VERSION)} or later.`,
    );
  }
  const adapters: Adapter[] = [];
  const problems: string[] = [];
  for (let index = 0, count = driver.int('cuDeviceGetCount'); index < count; index++) {
    try {
      adapters.push(adapterOf(driver, version, index));
    } catch (error) {
      problems.push(toError(error).message);
    }
  }
  if (adapters.length === 0 && problems.length > 0) throw new Error(problems.join(' '));
  return adapters;
}
