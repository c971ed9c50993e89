/** The workloads of baselines/other.cl, written the same way. */
import {
  barrier,
  f32x3,
  globalId,
  length,
  local,
  localId,
  normalize,
  type f32,
  type Global,
  type i32,
} from 'tscompute/dsl';

/** @kernel */
export function sparse(
  out: Global<f32>,
  rowStart: Global<i32>,
  columns: Global<i32>,
  values: Global<f32>,
  x: Global<f32>,
): void {
  const row = globalId.x;
  let sum = 0;
  for (let k = rowStart[row]!; k < rowStart[row + 1]!; k++) sum += values[k]! * x[columns[k]!]!;
  out[row] = sum;
}

export interface Particle {
  position: f32x3;
  velocity: f32x3;
  mass: f32;
  bounces: i32;
}

/** @kernel */
export function particles(out: Global<Particle>, before: Global<Particle>, dt: f32): void {
  const i = globalId.x;
  const p = { ...before[i]! };
  p.velocity = f32x3(p.velocity + (f32x3(0, -9.8, 0) - p.velocity * (0.1 / p.mass)) * dt);
  p.position = f32x3(p.position + p.velocity * dt);
  if (p.position.y < 0) {
    p.position = f32x3(p.position * f32x3(1, -1, 1));
    p.velocity = f32x3(p.velocity * f32x3(1, -0.8, 1));
    p.bounces++;
  }
  out[i] = p;
}

function scene(p: f32x3): f32 {
  const cell = f32x3(p.x - Math.floor(p.x) - 0.5, p.y, p.z - Math.floor(p.z) - 0.5);
  return Math.min(length(cell) - 0.3, p.y + 0.3);
}

/** @kernel */
export function rayMarch(out: Global<f32>, width: i32): void {
  const { x, y } = globalId;
  const direction = normalize(f32x3(x / width - 0.5, 0.25 - y / width, 1));
  let travelled = 0;
  for (let step = 0; step < 64; step++) {
    const gap = scene(f32x3(f32x3(0, 1, 0) + direction * travelled));
    if (gap < 0.001 || travelled > 20) break;
    travelled += gap;
  }
  out[y * width + x] = Math.min(travelled, 20);
}

/** @kernel */
export function tiledMatmul(c: Global<f32>, a: Global<f32>, b: Global<f32>, n: i32): void {
  const tileA = local<f32>(16 * 16);
  const tileB = local<f32>(16 * 16);
  const { x, y } = globalId;
  const { x: lx, y: ly } = localId;
  let sum = 0;
  for (let start = 0; start < n; start += 16) {
    tileA[ly * 16 + lx] = a[y * n + start + lx]!;
    tileB[ly * 16 + lx] = b[(start + ly) * n + x]!;
    barrier();
    for (let k = 0; k < 16; k++) sum += tileA[ly * 16 + k]! * tileB[k * 16 + lx]!;
    barrier();
  }
  c[y * n + x] = sum;
}
