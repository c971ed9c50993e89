/** The same loop of launches in C and in PyOpenCL. Each prints microseconds for a launch, per round. */
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { writeFiles } from './build-projects.ts';

export const LAUNCHES = 20_000;
export const ELEMENTS = 64;
/** The first is a warm-up. */
export const ROUNDS = 4;

const KERNEL = `kernel void saxpy(global float *out, float a, global const float *x, global const float *y, int n) { int i = get_global_id(0); if (i < n) out[i] = a * x[i] + y[i]; }`;

/** It checks no status: a failure shows as a wrong result. */
const C_PROGRAM = `
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

static double microseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e6 + now.tv_nsec / 1e3;
}

static cl_device_id find(const char *wanted) {
  cl_platform_id platforms[16];
  cl_device_id devices[16];
  cl_uint platform_count = 0, count;
  char name[256];
  clGetPlatformIDs(16, platforms, &platform_count);
  for (cl_uint p = 0; p < platform_count; p++) {
    if (clGetDeviceIDs(platforms[p], CL_DEVICE_TYPE_ALL, 16, devices, &count)) continue;
    for (cl_uint d = 0; d < count; d++)
      if (!clGetDeviceInfo(devices[d], CL_DEVICE_NAME, sizeof name, name, NULL) && strstr(name, wanted)) return devices[d];
  }
  return NULL;
}

int main(int count, char **args) {
  const char *source = "${KERNEL}";
  float data[${ELEMENTS}], a = 2;
  int n = ${ELEMENTS};
  size_t range = n;
  cl_device_id device = find(args[1]);
  cl_context context = clCreateContext(NULL, 1, &device, NULL, NULL, NULL);
  cl_command_queue queue = clCreateCommandQueue(context, device, 0, NULL);
  cl_program program = clCreateProgramWithSource(context, 1, &source, NULL, NULL);
  clBuildProgram(program, 1, &device, "", NULL, NULL);
  cl_kernel kernel = clCreateKernel(program, "saxpy", NULL);
  for (int i = 0; i < n; i++) data[i] = 1;
  cl_mem buffers[3];
  for (int i = 0; i < 3; i++) buffers[i] = clCreateBuffer(context, CL_MEM_COPY_HOST_PTR, sizeof data, data, NULL);
  for (int round = 0; round < ${ROUNDS}; round++) {
    double start = microseconds();
    for (int launch = 0; launch < ${LAUNCHES}; launch++) {
      clSetKernelArg(kernel, 0, sizeof(cl_mem), &buffers[launch & 1]);
      clSetKernelArg(kernel, 1, sizeof a, &a);
      clSetKernelArg(kernel, 2, sizeof(cl_mem), &buffers[2]);
      clSetKernelArg(kernel, 3, sizeof(cl_mem), &buffers[~launch & 1]);
      clSetKernelArg(kernel, 4, sizeof n, &n);
      clEnqueueNDRangeKernel(queue, kernel, 1, NULL, &range, NULL, 0, NULL, NULL);
    }
    clFinish(queue);
    printf("%g\\n", (microseconds() - start) / ${LAUNCHES});
  }
  clEnqueueReadBuffer(queue, buffers[1], CL_TRUE, 0, sizeof data, data, 0, NULL, NULL);
  return data[n - 1] != 1 + 2 * ${ROUNDS * LAUNCHES};
}
`;

const PYTHON_PROGRAM = `
import sys, time, numpy, pyopencl as cl
device = next(d for p in cl.get_platforms() for d in p.get_devices() if sys.argv[1] in d.name)
context = cl.Context([device])
queue = cl.CommandQueue(context)
kernel = cl.Program(context, "${KERNEL}").build().saxpy
kernel.set_scalar_arg_dtypes([None, numpy.float32, None, None, numpy.int32])
data = numpy.ones(${ELEMENTS}, numpy.float32)
a, b, x = [cl.Buffer(context, cl.mem_flags.COPY_HOST_PTR, hostbuf=data) for _ in range(3)]
for _ in range(${ROUNDS}):
    start = time.perf_counter()
    for _ in range(${LAUNCHES / 2}):
        kernel(queue, (${ELEMENTS},), None, a, 2, x, b, ${ELEMENTS})
        kernel(queue, (${ELEMENTS},), None, b, 2, x, a, ${ELEMENTS})
    queue.finish()
    print((time.perf_counter() - start) * 1e6 / ${LAUNCHES})
cl.enqueue_copy(queue, data, b)
sys.exit(int(data[-1] != 1 + 2 * ${ROUNDS * LAUNCHES}))
`;

/** The peers that this machine can run on a device, each as a function that runs its rounds. */
export function launchPeers(folder: string, deviceName: string): Record<string, () => number[]> {
  writeFiles(folder, { 'launch.c': C_PROGRAM, 'launch.py': PYTHON_PROGRAM });
  const succeeds = (file: string, ...args: string[]): boolean =>
    spawnSync(file, args, { cwd: folder }).status === 0;
  const runner =
    (file: string, ...args: string[]) =>
    (): number[] => {
      const { status, stdout, stderr } = spawnSync(file, [...args, deviceName], {
        cwd: folder,
        encoding: 'utf8',
      });
      if (status !== 0)
        throw new Error(`${[file, ...args].join(' ')} failed, or its result is wrong.\n${stderr}`);
      return stdout.trim().split('\n').map(Number);
    };
  const python = ['python3', '/usr/bin/python3'].find((file) =>
    succeeds(file, '-c', 'import pyopencl'),
  );
  return {
    ...(succeeds('cc', '-O2', 'launch.c', '-o', 'launch', '-lOpenCL') && {
      C: runner(join(folder, 'launch')),
    }),
    ...(python && { PyOpenCL: runner(python, 'launch.py') }),
  };
}
