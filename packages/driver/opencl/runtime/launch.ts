/** Launches of kernels in OpenCL C. The range, group and offset go to OpenCL as they are. */
import { layout } from '../../../dsl/layout.ts';
import { checkLocalMemory, wrongElement } from '../../arguments.ts';
import type { Completion, Order } from '../../backend.ts';
import type { Batch } from '../../batch.ts';
import { internedKey, type PortableBuffer } from '../../buffer.ts';
import { checkTriple, volume } from '../../geometry.ts';
import {
  checkArgumentCount,
  rememberLastRange,
  type Launcher,
  type Sizes,
} from '../../launcher.ts';
import { nameMisfit, packer } from '../../packing.ts';
import type { PortableQueue } from '../../queue.ts';
import { MARKER, type Work } from '../../work.ts';
import type { Memory } from '../device.ts';
import type { NativeKernel } from '../kernel.ts';
import { NULL, pinned, words, type Pointer } from '../library.ts';
import type { OpenCLQueue } from '../queue.ts';
import { memoryOf, useHandle } from './access.ts';
import type { KernelHandle } from './objects.ts';
import type { Declared } from './signature.ts';

export interface Launchable {
  readonly handle: KernelHandle;
  readonly name: string;
  readonly params: readonly Declared[];
  readonly native: NativeKernel;
  /** Shared memory that every launch uses without its being an argument. */
  indirect: readonly PortableBuffer[];
}

interface Grid {
  readonly isEmpty: boolean;
  readonly dimensions: number;
  readonly offsets: BigUint64Array | Pointer;
  readonly globalSizes: BigUint64Array;
  readonly localSizes: BigUint64Array | Pointer;
}

/** One argument: a value's bytes, a memory object with an offset, or a size of local memory. */
interface Argument {
  value: DataView | undefined;
  object: Memory | undefined;
  bytes: number;
}

class LaunchWork implements Work {
  readonly kind = 'launch';
  readonly args: readonly Argument[];
  grid: Grid | undefined;
  readonly #kernel: NativeKernel;

  constructor(kernel: NativeKernel, args: readonly Argument[], grid?: Grid) {
    this.#kernel = kernel;
    this.args = args;
    this.grid = grid;
  }

  keep(): Work {
    const args = this.args.map((arg) => ({
      ...arg,
      value: arg.value && new DataView(arg.value.buffer.slice(0)),
    }));
    return new LaunchWork(this.#kernel, args, this.grid);
  }

  submit(batch: Batch, order: Order): Completion | undefined {
    const kernel = this.#kernel;
    for (let index = 0; index < this.args.length; index++) {
      const { value, object, bytes } = this.args[index]!;
      if (object) kernel.setObject(index, object, bytes);
      else if (!value) kernel.setLocal(index, bytes);
      else if (bytes > 8) kernel.setBytes(index, value);
      else kernel.setWords(index, bytes, value.getInt32(0, true), value.getInt32(4, true));
    }
    const { dimensions, offsets, globalSizes, localSizes } = this.grid!;
    return (batch.queue as OpenCLQueue).start(
      kernel.id,
      dimensions,
      offsets,
      globalSizes,
      localSizes,
      order,
    );
  }
}

function binderFor(
  queue: PortableQueue,
  kernel: string,
  param: Declared,
  arg: Argument,
): (given: unknown) => void {
  const subject = `Argument ${param.name} of ${kernel}`;
  if (!('type' in param))
    return (given) => void (arg.object = useHandle(queue, given, subject, param.kind));
  const { size } = layout(param.type);
  if (param.kind === 'local')
    return (given) => void (arg.bytes = Math.max(checkLocalMemory(given, subject), 1) * size);
  if (param.kind === 'value') {
    const pack = packer(param.type);
    const view = (arg.value = pinned(new DataView(new ArrayBuffer(Math.max(size, 8)))));
    arg.bytes = size;
    return (given) => {
      try {
        pack(view, 0, given);
      } catch (thrown) {
        throw nameMisfit(thrown, `In ${kernel}, argument ${param.name}`);
      }
    };
  }
  const key = internedKey(param.type);
  return (given) => {
    const buffer = queue.use(given, subject);
    if (buffer.typeKey !== key) throw wrongElement(subject, param.type, buffer);
    arg.object = memoryOf(buffer);
    arg.bytes = buffer.byteOffset;
    if (arg.bytes > 0 && !arg.object.isShared) {
      throw new TypeError(
        `${subject} starts inside a buffer, which OpenCL C cannot be told. Pass createSubBuffer(subarray).`,
      );
    }
  };
}

function gridOf(name: string, { range, group, offset }: Sizes): Grid {
  const global = checkTriple(range, `The range of ${name}`, 0, 1);
  return {
    isEmpty: volume(global) === 0,
    dimensions: Math.max(range.length, group?.length ?? 0, offset?.length ?? 0),
    offsets: offset ? words(checkTriple(offset, `The offset of ${name}`, 0, 0)) : NULL,
    globalSizes: words(global),
    localSizes: group ? words(checkTriple(group, `The group of ${name}`, 1, 1)) : NULL,
  };
}

export function createLauncher(queue: PortableQueue, kernel: Launchable): Launcher {
  const { handle, name, params } = kernel;
  const work = new LaunchWork(
    kernel.native,
    params.map(() => ({ value: undefined, object: undefined, bytes: 0 })),
  );
  const binders = params.map((param, index) => binderFor(queue, name, param, work.args[index]!));
  const subject = `The kernel ${name}`;
  return rememberLastRange(
    (sizes) => gridOf(name, sizes),
    (grid, waitFor) =>
      (...args) => {
        queue.checkOpen();
        checkArgumentCount(kernel, args.length);
        useHandle(queue, handle, subject, 'kernel');
        for (let index = 0; index < args.length; index++) binders[index]!(args[index]);
        for (const buffer of kernel.indirect) queue.use(buffer, `A buffer that ${name} reaches`);
        work.grid = grid;
        return queue.sink.issue(grid.isEmpty ? MARKER : work, waitFor);
      },
  );
}
