/** The first six workloads in GPU.js, which is installed on first use since it is no dependency. */
import { execSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import type { Data, Problem, Workload } from './workloads.ts';

export const GPU_JS_VERSION = '2.24.1';

/** A grid comes back as rows. */
type Result = Float32Array | Float32Array[];

interface GpuKernel {
  (...args: unknown[]): Promise<Result>;
  readonly kernel: { readonly constructor: { readonly mode?: string } };
}

interface Gpu {
  createKernel(source: string, settings: object): GpuKernel;
  destroy(): Promise<void>;
}

/**
 * As text, which a bundler leaves alone. Each takes the workload's inputs; `n` is the size along x,
 * given as a constant because GPU.js makes its best loops from those.
 */
const SOURCES: Readonly<Record<string, string>> = {
  saxpy: `function (a, x, y) {
    return a * x[this.thread.x] + y[this.thread.x];
  }`,
  mandelbrot: `function (width, limit) {
    const cr = -2 + (3 * this.thread.x) / width;
    const ci = -1.5 + (3 * this.thread.y) / width;
    let re = 0;
    let im = 0;
    let steps = 0;
    while (steps < limit && re * re + im * im <= 4) {
      const next = re * re - im * im + cr;
      im = 2 * re * im + ci;
      re = next;
      steps++;
    }
    return steps;
  }`,
  nbody: `function (px, py) {
    const x = px[this.thread.x];
    const y = py[this.thread.x];
    let pull = 0;
    for (let j = 0; j < this.constants.n; j++) {
      const dx = px[j] - x;
      const dy = py[j] - y;
      const inverse = 1 / Math.sqrt(dx * dx + dy * dy + 0.01);
      pull += dx * inverse * inverse * inverse;
    }
    return pull;
  }`,
  matmul: `function (a, b) {
    let sum = 0;
    for (let k = 0; k < this.constants.n; k++)
      sum += a[this.thread.y * this.constants.n + k] * b[k * this.constants.n + this.thread.x];
    return sum;
  }`,
  transcendental: `function (x) {
    const v = x[this.thread.x];
    return Math.exp(-v) * Math.log(v + 1) + Math.sin(v);
  }`,
  blur: `function (image, width, height) {
    let sum = 0;
    for (let dy = -2; dy <= 2; dy++) {
      const row = Math.min(Math.max(this.thread.y + dy, 0), height - 1) * width;
      for (let dx = -2; dx <= 2; dx++)
        sum += image[row + Math.min(Math.max(this.thread.x + dx, 0), width - 1)];
    }
    return sum / 25;
  }`,
};

function load(): new (settings: object) => Gpu {
  const folder = resolve('.cache', 'gpu.js');
  const installed = join(folder, 'node_modules', 'gpu.js');
  if (!existsSync(join(installed, 'package.json'))) {
    mkdirSync(folder, { recursive: true });
    // Its install scripts only build OpenGL bindings, which this mode does not use.
    const command = `npm install --prefix . --ignore-scripts --no-audit --no-fund gpu.js@${GPU_JS_VERSION}`;
    execSync(command, { cwd: folder, stdio: ['ignore', 'ignore', 'inherit'] });
  }
  const required = createRequire(installed)(installed) as { GPU: ReturnType<typeof load> };
  return required.GPU;
}

export interface GpuJsContender {
  /** Uploads, runs and reads back. */
  run(): Promise<unknown>;
  result(): Promise<Data>;
  close(): Promise<void>;
}

export function gpuJsContender({ name }: Workload, problem: Problem): GpuJsContender | undefined {
  const source = SOURCES[name];
  if (!source) return undefined;
  const gpu = new (load())({ mode: 'webasm' });
  const kernel = gpu.createKernel(source, {
    output: problem.range,
    constants: { n: problem.range[0] },
    constantTypes: { n: 'Integer' },
    loopMaxIterations: 2 ** 20,
    asyncMode: true,
  });
  const count = source.slice(0, source.indexOf(')')).split(',').length;
  const run = (): Promise<Result> => kernel(...problem.args.slice(1, 1 + count));
  return {
    run,
    async result() {
      const rows = [await run()].flat();
      const { mode } = kernel.kernel.constructor;
      if (mode !== 'webasm') throw new Error(`GPU.js ran ${name} in its ${mode} mode.`);
      const whole = new Float32Array(problem.args[0].length);
      rows.forEach((row, at) => whole.set(row, at * row.length));
      return whole;
    },
    close: () => gpu.destroy(),
  };
}
