/** CUDA's own form of launch: `kernel<<<grid, block, sharedBytes, stream>>>(…)`. */
import type { CommandOptions, DeviceEvent, Queue, Range } from '../../api.ts';
import { describeValue, isObject } from '../../errors.ts';
import { checkTriple } from '../../geometry.ts';
import type { HostArgs } from '../../host-types.ts';
import { checkOptionNames } from '../../option-names.ts';

/** How a grid is launched. */
export interface GridOptions extends CommandOptions {
  /** Dynamic shared memory for each block of a module's kernel. */
  readonly sharedBytes?: number;
}

/** Launches `grid` blocks of `block` threads: `launch(queue, kernel)(grid, block, options?)(...args)`. */
export function launch<A extends unknown[]>(
  queue: Queue,
  kernel: (...args: A) => void,
): (grid: Range, block: Range, options?: GridOptions) => (...args: HostArgs<A>) => DeviceEvent {
  if (!isObject(queue) || typeof queue.enqueue !== 'function')
    throw new TypeError(`Expected a queue, such as device.queue, not ${describeValue(queue)}.`);
  const launcher = queue.enqueue(kernel);
  const isCompiled = Reflect.get(kernel, 'tscompute') === 'kernel';
  return (grid, block, options = {}) => {
    const { name } = kernel;
    checkOptionNames('launch', options, ['sharedBytes', 'waitFor']);
    if (isCompiled && options.sharedBytes)
      throw new TypeError(
        `${name} takes shared memory as localMemory(length) arguments, not as sharedBytes.`,
      );
    const group = checkTriple(block, `The block of ${name}`, 1, 1);
    const range = checkTriple(grid, `The grid of ${name}`, 0, 1).map(
      (blocks, axis) => blocks * group[axis]!,
    );
    return launcher(range, { ...options, group });
  };
}
