/** Launches a kernel that is already written in OpenCL C, and hands its result to a standard kernel. */
import { openDevice } from 'tscompute/driver';
import { i32 } from 'tscompute/dsl';
import { argMax } from 'tscompute/kernels';
import { buildProgram, createKernel, param } from 'tscompute/opencl';

const LIMIT = 1_000_000;
const SOURCE = `
kernel void collatz(global int *steps, int first) {
  int count = 0;
  for (long n = first + get_global_id(0); n != 1; count++) n = n % 2 ? 3 * n + 1 : n / 2;
  steps[get_global_id(0)] = count;
}`;

const device = await openDevice({ backend: 'opencl' });
const program = await buildProgram(device, SOURCE);
// The signature is checked against the program, and gives the launch its argument types.
const collatz = createKernel(program, 'collatz', [param.global(i32), i32]);

const steps = device.buffer(i32, LIMIT);
device.queue.enqueue(collatz)([LIMIT])(steps, 1);
const longest = await argMax(device.queue, steps);
const [count] = await device.queue.read(steps.subarray(longest, longest + 1));
console.log(`Up to ${LIMIT}, the longest Collatz chain starts at ${longest + 1}: ${count} steps.`);
await device.close();
