/** Each workload as a plain JavaScript loop: a contender, and the source of expected results. */

type Floats = Float32Array;

export function saxpy(out: Floats, a: number, x: Floats, y: Floats, n: number): void {
  for (let i = 0; i < n; i++) out[i] = a * x[i]! + y[i]!;
}

export function mandelbrot(out: Int32Array, width: number, limit: number): void {
  for (let y = 0; y < width; y++) {
    for (let x = 0; x < width; x++) {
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
  }
}

export function nbody(out: Floats, px: Floats, py: Floats, n: number): void {
  for (let i = 0; i < n; i++) {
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
}

export function matmul(c: Floats, a: Floats, b: Floats, n: number): void {
  for (let y = 0; y < n; y++) {
    for (let x = 0; x < n; x++) {
      let sum = 0;
      for (let k = 0; k < n; k++) sum += a[y * n + k]! * b[k * n + x]!;
      c[y * n + x] = sum;
    }
  }
}

export function transcendental(out: Floats, x: Floats): void {
  for (let i = 0; i < out.length; i++) {
    const v = x[i]!;
    out[i] = Math.exp(-v) * Math.log(v + 1) + Math.sin(v);
  }
}

export function blur(out: Floats, image: Floats, width: number, height: number): void {
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      let sum = 0;
      for (let dy = -2; dy <= 2; dy++) {
        const row = Math.min(Math.max(y + dy, 0), height - 1) * width;
        for (let dx = -2; dx <= 2; dx++)
          sum += image[row + Math.min(Math.max(x + dx, 0), width - 1)]!;
      }
      out[y * width + x] = sum / 25;
    }
  }
}

export function groupSum(out: Floats, xs: Floats): void {
  for (let group = 0; group < out.length; group++) {
    let sum = 0;
    for (let i = 0; i < 256; i++) sum += xs[group * 256 + i]!;
    out[group] = sum;
  }
}

export function histogram(bins: Int32Array, xs: Floats): void {
  for (const x of xs) bins[Math.min(Math.trunc(x * 256), 255)]!++;
}

export function sparse(
  out: Floats,
  rowStart: Int32Array,
  columns: Int32Array,
  values: Floats,
  x: Floats,
): void {
  for (let row = 0; row < out.length; row++) {
    let sum = 0;
    for (let k = rowStart[row]!; k < rowStart[row + 1]!; k++) sum += values[k]! * x[columns[k]!]!;
    out[row] = sum;
  }
}

export interface HostParticle {
  position: [number, number, number];
  velocity: [number, number, number];
  mass: number;
  bounces: number;
}

export function particles(out: HostParticle[], before: readonly HostParticle[], dt: number): void {
  for (const [i, start] of before.entries()) {
    const p: HostParticle = {
      ...start,
      position: [...start.position],
      velocity: [...start.velocity],
    };
    for (const axis of [0, 1, 2] as const) {
      p.velocity[axis] += ((axis === 1 ? -9.8 : 0) - p.velocity[axis] * (0.1 / p.mass)) * dt;
      p.position[axis] += p.velocity[axis] * dt;
    }
    if (p.position[1] < 0) {
      p.position[1] *= -1;
      p.velocity[1] *= -0.8;
      p.bounces++;
    }
    out[i] = p;
  }
}

export function rayMarch(out: Floats, width: number): void {
  for (let i = 0; i < out.length; i++) {
    const dx = (i % width) / width - 0.5;
    const dy = 0.25 - Math.floor(i / width) / width;
    const scale = 1 / Math.sqrt(dx * dx + dy * dy + 1);
    let travelled = 0;
    for (let step = 0; step < 64; step++) {
      const z = scale * travelled;
      const [x, y] = [dx * z, 1 + dy * z];
      const sphere = Math.sqrt(
        (x - Math.floor(x) - 0.5) ** 2 + y ** 2 + (z - Math.floor(z) - 0.5) ** 2,
      );
      const gap = Math.min(sphere - 0.3, y + 0.3);
      if (gap < 0.001 || travelled > 20) break;
      travelled += gap;
    }
    out[i] = Math.min(travelled, 20);
  }
}
