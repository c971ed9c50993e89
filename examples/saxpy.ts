/** The smallest whole program: `res = alpha * x + y`. */
import { openDevice } from 'tscompute/driver';
import { f32, globalId, type Global } from 'tscompute/dsl';

/** @kernel */
function saxpy(res: Global<f32>, alpha: f32, x: Global<f32>, y: Global<f32>): void {
  const i = globalId.x;
  res[i] = alpha * x[i]! + y[i]!;
}

const device = await openDevice();
const x = device.buffer(Float32Array.of(1, 2, 3));
const y = device.buffer(Float32Array.of(4, 5, 6));
const res = device.buffer(f32, 3);

device.queue.enqueue(saxpy)([3])(res, 2, x, y);
console.log(await device.queue.read(res));
await device.close();
