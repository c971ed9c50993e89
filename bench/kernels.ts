/** The workloads of baselines/plain.cl, written the same way. */
import {
  atomic,
  barrier,
  clamp,
  globalId,
  groupId,
  i32,
  local,
  localId,
  type f32,
  type Global,
} from 'tscompute/dsl';

/** @kernel */
export function saxpy(out: Global<f32>, a: f32, x: Global<f32>, y: Global<f32>, n: i32): void {
  const i = globalId.x;
  if (i < n) out[i] = a * x[i]! + y[i]!;
}

/** @kernel */
export function mandelbrot(out: Global<i32>, width: i32, limit: i32): void {
  const { x, y } = globalId;
  const cr = -2 + (3 * x) / width;
  const ci = -1.5 + (3 * y) / width;
  let re = 0;
  let im = 0;
  let steps = 0;
  while (steps < limit && re * re + im * im <= 4) {
    const next = re * re - im * im + cr;
    im = 2 * re * im + ci;
    re = next;
    steps++;
  }
  out[y * width + x] = steps;
}

/** @kernel */
export function nbody(out: Global<f32>, px: Global<f32>, py: Global<f32>, n: i32): void {
  const i = globalId.x;
  const x = px[i]!;
  const y = py[i]!;
  let pull = 0;
  for (let j = 0; j < n; j++) {
    const dx = px[j]! - x;
    const dy = py[j]! - y;
    const inverse = 1 / Math.sqrt(dx * dx + dy * dy + 0.01);
    pull += dx * inverse * inverse * inverse;
  }
  out[i] = pull;
}

/** @kernel */
export function matmul(c: Global<f32>, a: Global<f32>, b: Global<f32>, n: i32): void {
  const { x, y } = globalId;
  let sum = 0;
  for (let k = 0; k < n; k++) sum += a[y * n + k]! * b[k * n + x]!;
  c[y * n + x] = sum;
}

/** @kernel */
export function transcendental(out: Global<f32>, x: Global<f32>): void {
  const i = globalId.x;
  const v = x[i]!;
  out[i] = Math.exp(-v) * Math.log(v + 1) + Math.sin(v);
}

/** @kernel */
export function blur(out: Global<f32>, image: Global<f32>, width: i32, height: i32): void {
  const { x, y } = globalId;
  let sum = 0;
  for (let dy = -2; dy <= 2; dy++) {
    for (let dx = -2; dx <= 2; dx++) {
      sum += image[clamp(y + dy, 0, height - 1) * width + clamp(x + dx, 0, width - 1)]!;
    }
  }
  out[y * width + x] = sum / 25;
}

/** @kernel */
export function groupSum(out: Global<f32>, xs: Global<f32>): void {
  const partial = local<f32>(256);
  const l = localId.x;
  partial[l] = xs[globalId.x]!;
  barrier();
  for (let stride = 128; stride > 0; stride >>= 1) {
    if (l < stride) partial[l]! += partial[l + stride]!;
    barrier();
  }
  if (l === 0) out[groupId.x] = partial[0]!;
}

/** @kernel */
export function histogram(bins: Global<i32>, xs: Global<f32>): void {
  atomic.add(bins, Math.min(i32(xs[globalId.x]! * 256), 255), 1);
}
