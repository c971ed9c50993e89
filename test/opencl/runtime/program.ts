/** One program for all the tests, since each build takes a while. */
import type { Device } from 'tscompute/driver';
import { i32 } from 'tscompute/dsl';
import * as cl from 'tscompute/opencl';

export const SOURCE = `
kernel void offset(global int *xs, int amount) { xs[get_global_id(0)] += amount + EXTRA; }

kernel void mixed(global float4 *out, constant float *xs, local float *tile, float4 shift, char small, long large) {
  size_t i = get_local_id(0);
  tile[i] = xs[get_global_id(0)];
  barrier(CLK_LOCAL_MEM_FENCE);
  out[get_global_id(0)] = shift + (float4)(tile[get_local_size(0) - 1 - i], small, large >> 40, 0);
}

typedef struct { uchar a; short b[3]; } Inner;
typedef struct { uchar tag; float3 position; long count; Inner inner; ushort2 pair; int last; } Outer;
#define AT(field) ((global char *)&structs[0].field - (global char *)structs)
kernel void measure(global int *out, global Outer *structs, Outer given) {
  out[0] = sizeof(Outer), out[1] = AT(position), out[2] = AT(count), out[3] = AT(inner.b), out[4] = AT(pair), out[5] = AT(last);
  structs[1] = given;
}

kernel void sample(global float *out, read_only image2d_t image, sampler_t sampler) {
  out[0] = read_imagef(image, sampler, (float2)(1.0f, 0.5f)).x;
}

kernel void follow(global ulong *addresses) { *(global int *)addresses[0] = 77; }
`;

const programs = new WeakMap<Device, Promise<cl.Program>>();

export function programOn(device: Device): Promise<cl.Program> {
  if (!programs.has(device))
    programs.set(device, cl.buildProgram(device, SOURCE, { options: '-D EXTRA=100' }));
  return programs.get(device)!;
}

/** Adds its argument, and 100. */
export function offsetKernel(program: cl.Program) {
  return cl.createKernel(program, 'offset', [cl.param.global(i32), i32]);
}
