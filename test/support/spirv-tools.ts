import { execFileSync } from 'node:child_process';

function run(program: string, args: string[], base64: string): string {
  const input = Buffer.from(base64, 'base64');
  return execFileSync(program, [...args, '-'], {
    input,
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    stdio: 'pipe',
  });
}

/**
 * Throws with the validator's message. 64-bit atomics are an extension of OpenCL 1.2 that
 * spirv-val's environment leaves out, so a module with them is held to the core rules alone.
 */
export function validateSpirv(base64: string, features: readonly string[] = []): void {
  run(
    'spirv-val',
    ['--target-env', features.includes('atomics64') ? 'spv1.0' : 'opencl1.2'],
    base64,
  );
}

export function disassembleSpirv(base64: string): string {
  return run('spirv-dis', ['--no-header'], base64);
}
