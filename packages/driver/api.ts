/** The portable API, the same on every back end. */
import type { ElementType } from '../dsl/data-type.ts';
import type { Feature } from '../dsl/format.ts';
import type { ImageFormat, ImageShape } from '../dsl/image-format.ts';
import type {
  ElementOf,
  HostArgs,
  HostArray,
  HostBytes,
  HostData,
  HostResult,
  HostValue,
  TypedArray,
} from './host-types.ts';
import type { DeviceImage, ImageElement, ImageSize } from './image.ts';

/** A way to run kernels. */
export type BackendName = 'cuda' | 'opencl' | 'wasm' | 'js';

/** A device that `listDevices` found. Pass it to `openDevice` to open that very device. */
export interface DeviceInfo {
  readonly backend: BackendName;
  readonly name: string;
  readonly type: 'gpu' | 'cpu' | 'accelerator';
  /** The runtime that drives it, with its version. */
  readonly platform: string;
  /** Its place among the devices of its back end, which tells two of one name apart. */
  readonly index: number;
}

/** Which device to open. A choice that cannot be met is an error. */
export interface DeviceOptions {
  readonly backend?: BackendName;
  /** Part of the device's name, in any case. */
  readonly name?: string;
  /** The `index` that `listDevices` gave. */
  readonly index?: number;
  /** The form in which OpenCL gets kernels. Source by default. */
  readonly code?: 'source' | 'spirv';
}

/** What a device can hold and run. */
export interface DeviceLimits {
  /** Cores, or a GPU's multiprocessors. */
  readonly computeUnits: number;
  readonly memoryBytes: number;
  readonly maxBufferBytes: number;
  /** Local memory for one group. */
  readonly localBytes: number;
  /** Work-items in one group. */
  readonly maxGroupSize: number;
  /** Work-items along each axis of a group. */
  readonly maxGroupSizes: readonly [number, number, number];
}

/** How a queue runs its commands. */
export interface QueueOptions {
  /** Gives events their `times`. */
  readonly profiling?: boolean;
  /** Lets commands run in any order that `waitFor` and barriers allow. */
  readonly outOfOrder?: boolean;
}

/** One to three sizes: x, y, z. */
export type Range = readonly number[];

/** What every command accepts. */
export interface CommandOptions {
  /** Events, of any queue or device, that must end first. If one fails, so does this command. */
  readonly waitFor?: readonly DeviceEvent[];
}

/** How a launch is laid out. */
export interface LaunchOptions extends CommandOptions {
  /** The size of a group. */
  readonly group?: Range;
  /** The first `globalId`. */
  readonly offset?: Range;
}

/** Nanoseconds on the device's own clock. */
export interface CommandTimes {
  readonly queued: bigint;
  readonly submitted: bigint;
  readonly started: bigint;
  readonly ended: bigint;
}

/** The progress of a command. Await it or ignore it: it holds nothing that must be freed. */
export interface DeviceEvent extends Pick<Promise<void>, 'then' | 'catch' | 'finally'> {
  readonly status: 'queued' | 'running' | 'complete' | 'failed';
  /** Available once a command of a profiling queue is complete. */
  readonly times: CommandTimes;
  /** Milliseconds from `times.started` to `times.ended`. */
  readonly duration: number;
}

/** Elements in a device's memory. */
export interface DeviceBuffer<in out T> extends Disposable {
  readonly device: Device;
  readonly type: ElementType<T>;
  readonly length: number;
  readonly byteLength: number;
  /** A view of the same memory. Negative positions count from the end. */
  subarray(start?: number, end?: number): DeviceBuffer<T>;
  /** A view of the same bytes as elements of another type. */
  view<U>(type: ElementType<U>): DeviceBuffer<U>;
  /** Whether the two are views with a byte in common. */
  overlaps<U>(other: DeviceBuffer<U>): boolean;
  /** Frees the memory once the commands that use it have ended. On a view, ends that view alone. */
  dispose(): void;
}

/** How a recording is replayed. */
export interface ReplayOptions extends CommandOptions {
  /** How often to run the whole sequence; once by default. */
  readonly times?: number;
}

/** A sequence of commands with their arguments. It keeps their buffers from being collected. */
export interface Recording extends Disposable {
  /** Runs the sequence on its queue, as one command that fails with the first failure in it. */
  replay(options?: ReplayOptions): DeviceEvent;
  dispose(): void;
}

/** Runs commands on a device, in order unless it was made otherwise. */
export interface Queue extends Disposable {
  readonly device: Device;
  /** Launches a kernel: `enqueue(kernel)(range, options?)(...args)`. Either stage can be kept and reused. */
  enqueue<A extends unknown[]>(
    kernel: (...args: A) => void,
  ): (range: Range, options?: LaunchOptions) => (...args: HostArgs<A>) => DeviceEvent;
  /** A typed array of scalars, with vectors flattened; for structs, plain objects. */
  read<T>(
    buffer: DeviceBuffer<T>,
    into?: undefined,
    options?: CommandOptions,
  ): Promise<HostArray<T>>;
  /** Fills the start of a typed array, or a plain array with one value for each element. */
  read<T, Into extends HostBytes<T> | HostResult<T>[]>(
    buffer: DeviceBuffer<T>,
    into: Into,
    options?: CommandOptions,
  ): Promise<Into>;
  /** Stores `data`, as it is now, at the start of `buffer`. */
  write<T>(
    buffer: DeviceBuffer<T>,
    data: NoInfer<HostData<T>>,
    options?: CommandOptions,
  ): DeviceEvent;
  /** Copies all of `source` to the start of `target`. */
  copy<T>(source: DeviceBuffer<T>, target: DeviceBuffer<T>, options?: CommandOptions): DeviceEvent;
  /** Sets every element to `value`. */
  fill<T>(
    buffer: DeviceBuffer<T>,
    value: NoInfer<HostValue<T>>,
    options?: CommandOptions,
  ): DeviceEvent;
  /** An event that ends after all earlier commands and `waitFor`. */
  marker(options?: CommandOptions): DeviceEvent;
  /** A marker that later commands wait for, on an out-of-order queue too. */
  barrier(options?: CommandOptions): DeviceEvent;
  /** Calls `commands`, and keeps the launches, writes, copies and fills that it gives this queue, unrun. */
  record(commands: () => unknown): Recording;
  /** Waits for all earlier commands, and rejects with the first failure that nobody awaited. */
  finish(): Promise<void>;
  /** Takes no more commands. Those already given still run. */
  dispose(): void;
}

/** An open device. */
export interface Device extends DeviceInfo, Disposable, AsyncDisposable {
  readonly limits: DeviceLimits;
  /** What it has of the things that not every device has. */
  readonly features: readonly Feature[];
  /** The default queue, which runs in order. */
  readonly queue: Queue;
  createQueue(options?: QueueOptions): Queue;
  /** A buffer of `length` zeros, or a copy of `values`. */
  buffer<T>(type: ElementType<T>, lengthOrValues: number | NoInfer<HostData<T>>): DeviceBuffer<T>;
  /** A copy of a typed array. */
  buffer<A extends TypedArray>(values: A): DeviceBuffer<ElementOf<A>>;
  /** An image of zeros, or a copy of `data`: the channels of each pixel, row after row. */
  image<Shape extends ImageShape, Format extends ImageFormat>(
    shape: Shape,
    format: Format,
    size: NoInfer<ImageSize<Shape>>,
    data?: NoInfer<HostData<ImageElement<Format>>>,
  ): DeviceImage<Shape, Format>;
  /** Lets the commands already given end, then frees all that the device holds. */
  close(): Promise<void>;
}
