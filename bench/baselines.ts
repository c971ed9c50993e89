/** The kernels written in OpenCL C. */
import { readFile } from 'node:fs/promises';
import type { Device } from 'tscompute/driver';
import { f32, i32 } from 'tscompute/dsl';
import { buildProgram, createKernel, param, type Program } from 'tscompute/opencl';
import type { Resident } from './resident.ts';
import type { AnyKernel } from './workloads.ts';

export async function buildBaseline(device: Device, name: string): Promise<Program> {
  return buildProgram(device, await readFile(`bench/baselines/${name}.cl`, 'utf8'));
}

export function baselineKernel(program: Program, name: string, { args }: Resident): AnyKernel {
  const signature = args.map((arg) =>
    typeof arg === 'number' ? (Number.isInteger(arg) ? i32 : f32) : param.global(arg.type),
  );
  return createKernel(program, name, signature);
}
