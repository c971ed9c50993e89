/** Never run: types.test.ts gives this to tsc, where each marked line must fail and no other. */
import { localMemory, type Device, type DeviceBuffer } from 'tscompute/driver';
import { boolean, f16, f32, f32x3, f32x4, f64, i32, i64, layoutOf, u32, u8 } from 'tscompute/dsl';
import type { Constant, FixedArray, Global, Local } from 'tscompute/dsl';
import * as cuda from 'tscompute/cuda';
import * as cl from 'tscompute/opencl';

type Equal<A, B> =
  (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function is<Expected>(): <Actual>(
  value: Actual & (Equal<Actual, Expected> extends true ? unknown : never),
) => void;

interface Particle {
  position: f32x3;
  id: i64;
  trail: FixedArray<f32, 2>;
}
declare const device: Device;
declare function saxpy(out: Global<f32>, alpha: f32, xs: Constant<f32>): void;
declare function mixed(
  ps: Global<Particle>,
  one: Particle,
  color: f32x4,
  tile: Local<i32>,
  isOn: boolean,
): void;
declare function scale<T>(xs: Global<T>, factor: T): void;
declare function odd(
  flags: Global<boolean>,
  taps: FixedArray<f32, 3>,
  pair: [i32, f32],
  extra?: i32,
): void;

const { queue } = device;
const floats = device.buffer(f32, 4);
const ints = device.buffer(new Int32Array(4));
const particles = device.buffer(layoutOf<Particle>(), [
  { position: [1, 2, 3], id: 1n, trail: [0, 0] },
]);
const particle = { position: f32x3(1), id: 1n, trail: Float32Array.of(1, 2) };

is<DeviceBuffer<i32>>()(ints);
is<DeviceBuffer<f32>>()(device.buffer(Float32Array.of(1)).subarray(1));
is<DeviceBuffer<u8>>()(device.buffer(Buffer.alloc(1)));
is<Float32Array<ArrayBuffer>>()(await queue.read(floats));
is<Uint32Array<ArrayBuffer>>()(await queue.read(device.buffer(u32, 1)));
is<BigInt64Array<ArrayBuffer>>()(await queue.read(device.buffer(i64, [1n])));
is<Float32Array<ArrayBuffer>>()(await queue.read(device.buffer(f16, 1)));
is<Float32Array<ArrayBuffer>>()(await queue.read(device.buffer(f32x3, [[1, 2, 3]])));
is<Uint8Array<ArrayBuffer>>()(await queue.read(device.buffer(boolean, [true])));
is<boolean[]>()(await queue.read(device.buffer(boolean, [true]), []));
is<[number, number, number][]>()(await queue.read(device.buffer(f32x3, 1), []));
is<{ position: [number, number, number]; id: bigint; trail: number[] }[]>()(
  await queue.read(particles),
);
queue.write(particles, await queue.read(particles));

const launch = queue.enqueue(saxpy)([4], { group: [2] });
await launch(floats, 2, floats);
launch(floats, f64(2), floats);
// @ts-expect-error too few arguments
launch(floats, 2);
// @ts-expect-error too many arguments
launch(floats, 2, floats, floats);
// @ts-expect-error the wrong order
launch(2, floats, floats);
// @ts-expect-error a narrower element
launch(ints, 2, floats);
// @ts-expect-error a wider element
launch(floats, 2, device.buffer(f64, 1));
// @ts-expect-error a buffer of vectors
launch(floats, 2, device.buffer(f32x4, 1));
// @ts-expect-error host memory
launch(new Float32Array(4), 2, floats);
// @ts-expect-error a bigint for a float
launch(floats, 2n, floats);
// @ts-expect-error a range is a list
queue.enqueue(saxpy)(4);

const launchMixed = queue.enqueue(mixed)([1]);
launchMixed(particles, particle, [1, 2, 3, 4], localMemory(8), true);
// @ts-expect-error a vector of three for one of four
launchMixed(particles, particle, [1, 2, 3], localMemory(8), true);
// @ts-expect-error a number for a vector
launchMixed(particles, particle, 1, localMemory(8), true);
// @ts-expect-error a missing field
launchMixed(particles, { position: [1, 2, 3], id: 1n }, f32x4(1), localMemory(8), true);
// @ts-expect-error a buffer for local memory
launchMixed(particles, particle, f32x4(1), ints, true);
// @ts-expect-error a number for a boolean
launchMixed(particles, particle, f32x4(1), localMemory(8), 1);

queue.enqueue(odd)([1])(device.buffer(boolean, 1), [1, 2, 3], [1, 2], 3);
queue.enqueue(scale<f64>)([1])(device.buffer(f64, 1), 2);
// @ts-expect-error the element of another instance
queue.enqueue(scale<f64>)([1])(floats, 2);
// @ts-expect-error a copy between element types
queue.copy(ints, floats);
// @ts-expect-error data of another type
queue.write(floats, new Int32Array(1));
// @ts-expect-error a destination of another type
await queue.read(floats, new Float64Array(4));

/** Generic code can pass its buffers on. */
export function scaleAll<T>(kernel: (xs: Global<T>, count: i32) => void, xs: DeviceBuffer<T>) {
  queue.enqueue(kernel)([xs.length])(xs, xs.length);
}

const program = await cl.buildProgram(device, '');
const { global, local, image } = cl.param;
const inC = queue.enqueue(cl.createKernel(program, 'k', [global(f32), f32x3, local(i32), image]))([
  1,
]);
const picture = cl.createImage(device, {
  type: 'image1d',
  format: { order: 'R', type: 'float' },
  width: 1,
});
inC(floats, [1, 2, 3], localMemory(1), picture);
// @ts-expect-error the wrong element
inC(ints, [1, 2, 3], localMemory(1), picture);
// @ts-expect-error a sampler for an image
inC(floats, [1, 2, 3], localMemory(1), cl.createSampler(device));
// @ts-expect-error too few arguments
inC(floats, [1, 2, 3]);

is<number>()(cl.handleOf(device).maxComputeUnits);
is<string[]>()(cl.handleOf(queue).context.devices[0]!.platform.extensions);
is<bigint>()(cl.handleOf(queue.marker()).start);
is<cl.MemoryHandle | undefined>()(picture.buffer);
is<Uint16Array>()((await cl.map(queue, device.buffer(f16, 1))).data);
cl.migrate(queue, [floats, ints, picture]);
// @ts-expect-error a query of another kind of object
void cl.handleOf(floats).maxComputeUnits;
// @ts-expect-error no such flag
cl.handleOf(floats).flags.includes('readonly');

export function cudaLaunches(
  device: Device,
  module: cuda.Module,
  compiled: (xs: Global<f32>) => void,
) {
  const [floats, ints] = [device.buffer(f32, 1), cuda.createPinnedBuffer(device, i32, 1)];
  const scale = cuda.createKernel(module, 'scale', [cuda.pointer(f32), f32x4, i64]);
  const start = cuda.launch(device.queue, scale)([1], [1], { sharedBytes: 4 });
  start(floats, [1, 2, 3, 4], 1n);
  device.queue.enqueue(scale)([1])(floats, [1, 2, 3, 4], 1n);
  cuda.launch(device.queue, compiled)([1], [1])(floats);
  // @ts-expect-error The wrong element type.
  start(ints, [1, 2, 3, 4], 1n);
  // @ts-expect-error A number for a bigint.
  start(floats, [1, 2, 3, 4], 1);
  // @ts-expect-error Too few arguments.
  start(floats, [1, 2, 3, 4]);
  // @ts-expect-error The wrong element type.
  cuda.launch(device.queue, compiled)([1], [1])(ints);
  cuda.hostView(ints) satisfies Int32Array;
  is<boolean>()(cuda.attributesOf(device).managedMemory);
  is<number>()(cuda.attributesOf(device).warpSize);
}
