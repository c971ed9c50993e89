/** How soon a built app has its first result. */
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { writeFiles } from './build-projects.ts';
import { atMost, type Report } from './report.ts';
import { median } from './timing.ts';

const WARM_UPS = 2;
const ROUNDS = 15;
const RESULT = '6 9 12\n';

const APP = `
import { f32, globalId, type Global } from 'tscompute/dsl';
import { openDevice } from 'tscompute/driver';

/** @kernel */
function saxpy(res: Global<f32>, alpha: f32, x: Global<f32>, y: Global<f32>) {
  const i = globalId.x;
  res[i] = alpha * x[i] + y[i];
}

const device = await openDevice();
const x = device.buffer(Float32Array.of(1, 2, 3));
const y = device.buffer(Float32Array.of(4, 5, 6));
const res = device.buffer(f32, 3);
device.queue.enqueue(saxpy)([3])(res, 2, x, y);
console.log((await device.queue.read(res)).join(' '));
await device.close();
`;

const BUILD_SCRIPT = `
import { build } from 'esbuild';
import tscompute from 'tscompute/esbuild';
await build({ entryPoints: ['app.ts'], outfile: 'app.mjs', bundle: true, platform: 'node', format: 'esm', plugins: [tscompute()] });
`;

/** It checks no status: a failure shows as a wrong result. */
const C_PROGRAM = `
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <stdio.h>

int main(void) {
  const char *source = "kernel void saxpy(global float *res, float alpha, global float *x, global float *y) {"
                       "  int i = get_global_id(0); res[i] = alpha * x[i] + y[i]; }";
  float data[3][3] = {{0}, {1, 2, 3}, {4, 5, 6}}, alpha = 2;
  size_t range = 3;
  cl_platform_id platform;
  cl_device_id device;
  cl_mem buffers[3];
  clGetPlatformIDs(1, &platform, NULL);
  clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, 1, &device, NULL);
  cl_context context = clCreateContext(NULL, 1, &device, NULL, NULL, NULL);
  cl_command_queue queue = clCreateCommandQueue(context, device, 0, NULL);
  cl_program program = clCreateProgramWithSource(context, 1, &source, NULL, NULL);
  clBuildProgram(program, 1, &device, "", NULL, NULL);
  cl_kernel kernel = clCreateKernel(program, "saxpy", NULL);
  for (int i = 0; i < 3; i++) {
    buffers[i] = clCreateBuffer(context, CL_MEM_COPY_HOST_PTR, sizeof data[i], data[i], NULL);
    clSetKernelArg(kernel, i ? i + 1 : 0, sizeof(cl_mem), &buffers[i]);
  }
  clSetKernelArg(kernel, 1, sizeof alpha, &alpha);
  clEnqueueNDRangeKernel(queue, kernel, 1, NULL, &range, NULL, 0, NULL, NULL);
  clEnqueueReadBuffer(queue, buffers[0], CL_TRUE, 0, sizeof data[0], data[0], 0, NULL, NULL);
  printf("%g %g %g\\n", data[0][0], data[0][1], data[0][2]);
  fflush(stdout);
}
`;

interface Contender {
  readonly command: readonly [string, ...string[]];
  readonly env?: Record<string, string>;
  readonly times: number[];
}

/** From starting the process to its first output. */
async function firstResult(
  { command: [file, ...args], env }: Contender,
  cwd: string,
): Promise<number> {
  const start = performance.now();
  const child = spawn(file, args, {
    cwd,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  let printed = '';
  let time = NaN;
  child.stdout.on('data', (data) => {
    if (printed === '') time = performance.now() - start;
    printed += data;
  });
  await once(child, 'close');
  if (printed !== RESULT)
    throw new Error(`${[file, ...args].join(' ')} printed ${JSON.stringify(printed)}.`);
  return time;
}

export async function measureStart(app: string): Promise<Report> {
  const bare = `console.log(${JSON.stringify(RESULT.trim())});`;
  writeFiles(app, {
    'app.ts': APP,
    'build.mjs': BUILD_SCRIPT,
    'bare.mjs': bare,
    'app.c': C_PROGRAM,
  });
  execFileSync(process.execPath, ['build.mjs'], { cwd: app });
  const pocl = { OCL_ICD_VENDORS: 'pocl.icd', TSCOMPUTE_DEVICE: 'opencl' };
  const hasPocl =
    spawnSync('cc', ['-O2', 'app.c', '-o', 'app', '-lOpenCL'], { cwd: app }).status === 0 &&
    spawnSync(join(app, 'app'), { env: { ...process.env, ...pocl }, encoding: 'utf8' }).stdout ===
      RESULT;

  const node = (env: Contender['env'], ...args: string[]): Contender => ({
    command: [process.execPath, ...args],
    env,
    times: [],
  });
  const wasm = { TSCOMPUTE_DEVICE: 'wasm' };
  const contenders: Record<string, Contender> = {
    'bare Node': node({}, 'bare.mjs'),
    'built app, wasm': node(wasm, 'app.mjs'),
    'loader with its cache, wasm': node(wasm, '--import', 'tscompute/register', 'app.ts'),
    ...(hasPocl && {
      'C, PoCL': { command: [join(app, 'app')], env: pocl, times: [] },
      'built app, PoCL': node(pocl, 'app.mjs'),
    }),
  };
  for (let round = 0; round < WARM_UPS + ROUNDS; round++) {
    for (const contender of Object.values(contenders))
      contender.times.push(await firstResult(contender, app));
  }
  const time = (name: string): number => median(contenders[name]!.times.slice(WARM_UPS));
  return {
    title: 'Start',
    caption: `Milliseconds from starting a process to the result of saxpy on three numbers, with warm caches.${hasPocl ? '' : ' PoCL or a C compiler is missing; `sh scripts/install-runtimes.sh` installs both.'}`,
    columns: ['Program', 'First result'],
    rows: Object.keys(contenders).map((name) => [name, time(name)]),
    goals: [
      atMost('ms behind bare Node, on wasm', time('built app, wasm') - time('bare Node'), 100),
      ...(hasPocl
        ? [atMost('ms behind C, on PoCL', time('built app, PoCL') - time('C, PoCL'), 100)]
        : []),
    ],
  };
}
