/** Runs SPIR-V on one OpenCL runtime, through SPIR. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { openDevice, type Device } from 'tscompute/driver';
import { buildProgram } from 'tscompute/opencl';
import { vi, type TestContext } from 'vitest';
import { locate, requires } from '../support/availability.ts';

/** The loader reads its list of runtimes once, so a test file can open only one. */
export async function openForSpirv(context: TestContext, runtime: 'PoCL' | 'Oclgrind') {
  requires(context, runtime, 'llvm-spirv');
  vi.stubEnv('OCL_ICD_VENDORS', locate(runtime));
  const device = await openDevice({ backend: 'opencl', code: 'spirv' });
  context.onTestFinished(() => device.close());
  return device;
}

export function buildFixture(context: TestContext, device: Device, name: string) {
  requires(context, 'spirv-tools');
  const source = join(import.meta.dirname, `fixtures/${name}.spvasm`);
  const il = execFileSync('spirv-as', ['--target-env', 'opencl1.2', source, '-o', '-']);
  return buildProgram(device, { il });
}
