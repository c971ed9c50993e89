/** Launches of a module's kernels. Their grid goes to CUDA as it is. */
import { wrongElement } from '../../arguments.ts';
import type { Triple } from '../../backend.ts';
import { internedKey } from '../../buffer.ts';
import { describeValue } from '../../errors.ts';
import { checkRequest, isLength, planGeometry, volume } from '../../geometry.ts';
import { checkArgumentCount, type Launcher, type Sizes } from '../../launcher.ts';
import { nameMisfit, packer } from '../../packing.ts';
import type { PortableQueue } from '../../queue.ts';
import { MARKER, type Work } from '../../work.ts';
import { addressOf, type Memory } from '../memory.ts';
import type { CudaFunction } from '../module.ts';
import type { CudaQueue } from '../queue.ts';
import type { GridOptions } from './grid.ts';
import { stateOf, type Module } from './modules.ts';
import type { Declared } from './signature.ts';

export interface Launchable {
  readonly module: Module;
  readonly name: string;
  readonly params: readonly Declared[];
  readonly native: CudaFunction;
}

export function checkSharedBytes({ name, native }: Launchable, bytes: unknown): number {
  if (isLength(bytes) && bytes <= native.maxSharedBytes) return bytes;
  throw new RangeError(
    `The sharedBytes of ${name} must be a whole number from 0 to ${native.maxSharedBytes}, not ${describeValue(bytes)}.`,
  );
}

/** The kernel does not know the range, so the block must divide it. */
function plan({ module, name, native }: Launchable, sizes: Sizes): [grid: Triple, block: Triple] {
  const { limits, maxGrid } = stateOf(module).native;
  if (sizes.offset !== undefined)
    throw new TypeError(`${name} is a CUDA kernel, which takes no offset.`);
  const rules = { name, usesGroups: true };
  const request = checkRequest(rules, limits, sizes);
  const { range, group } = planGeometry(
    rules,
    { mapping: 'item', lanes: 1 },
    request,
    limits,
    native.maxThreads,
  );
  const grid = [range[0] / group[0], range[1] / group[1], range[2] / group[2]] as const;
  if (grid.some((blocks, axis) => blocks > maxGrid[axis]!)) {
    throw new RangeError(
      `The grid [${grid.join(', ')}] of ${name} is too large: the device's maxGridDimX, Y and Z are [${maxGrid.join(', ')}].`,
    );
  }
  return [grid, group];
}

function binderFor(
  queue: PortableQueue,
  { name, native }: Launchable,
  param: Declared,
  index: number,
): (values: DataView, given: unknown) => void {
  const offset = native.offsets[index]!;
  if (!param.isPointer) {
    const pack = packer(param.type);
    return (values, given) => {
      try {
        pack(values, offset, given);
      } catch (thrown) {
        throw nameMisfit(thrown, `In ${name}, argument ${index}`);
      }
    };
  }
  const subject = `Argument ${index} of ${name}`;
  const key = internedKey(param.type);
  return (values, given) => {
    const buffer = queue.use(given, subject);
    if (buffer.typeKey !== key) throw wrongElement(subject, param.type, buffer);
    values.setBigUint64(
      offset,
      addressOf({ ...buffer.span, memory: buffer.storage.memory as Memory }),
      true,
    );
  };
}

export function launcherFor(queue: PortableQueue, kernel: Launchable): Launcher {
  const { module, native } = kernel;
  if (stateOf(module).home !== queue.device)
    throw new Error(`${kernel.name} belongs to another device.`);
  const binders = kernel.params.map((param, index) => binderFor(queue, kernel, param, index));
  const room = new Uint8Array(native.values.buffer);
  return (range, options) => {
    const [grid, block] = plan(kernel, { range, group: options?.group, offset: options?.offset });
    const sharedBytes = checkSharedBytes(
      kernel,
      (options as GridOptions | undefined)?.sharedBytes ?? 0,
    );
    return (...args) => {
      queue.checkOpen();
      checkArgumentCount(kernel, args.length);
      const bytes = new Uint8Array(room.length);
      const values = new DataView(bytes.buffer);
      binders.forEach((bind, index) => bind(values, args[index]));
      queue.sink.use(stateOf(module).resource, module);
      const work: Work = {
        kind: 'launch',
        submit(batch, order) {
          // The batch is one of this queue's.
          const own = batch.queue as CudaQueue;
          room.set(bytes);
          return own.run(order, () => native.launch(grid, block, sharedBytes, own.stream));
        },
      };
      return queue.sink.issue(volume(grid) === 0 ? MARKER : work, options?.waitFor);
    };
  };
}
