/**
 * Through SPIR, PoCL can lose a built-in's argument that is wider than the CPU's registers. These tests
 * give it its library for the narrowest, so that they mean the same on every x86-64 machine.
 */
import { f32, f32x16, f64, globalId, ldexp, type Global } from 'tscompute/dsl';
import { createKernel, param } from 'tscompute/opencl';
import { expect, test, vi, type TestContext } from 'vitest';
import type { CompiledKernel } from '../../packages/dsl/format.ts';
import { skipFor } from '../support/availability.ts';
import { buildFixture, openForSpirv } from './on-runtime.ts';

/** @kernel */
function mixer<T extends number>() {
  return (xs: Global<T>) => {
    const x = xs[globalId.x]!;
    xs[globalId.x] = (ldexp(Math.cbrt(x), 2) + Math.log(x) + Math.floor(Math.sqrt(x))) as T;
  };
}

function openSse2(context: TestContext) {
  if (process.arch !== 'x64') skipFor(context, 'an x86-64 CPU', 'run the tests on one');
  vi.stubEnv('POCL_KERNELLIB_NAME', 'sse2');
  vi.stubEnv('POCL_LLVM_CPU_NAME', 'x86-64');
  return openForSpirv(context, 'PoCL');
}

test('PoCL loses a wide argument in SPIR-V that our compiler did not write', async (context) => {
  const device = await openSse2(context);
  const program = await buildFixture(context, device, 'wide-call');
  const kernel = createKernel(program, 'logarithms', [param.global(f32x16)]);
  const xs = device.buffer(f32x16, new Float32Array(16).fill(0.5));
  device.queue.enqueue(kernel)([1])(xs);
  expect((await device.queue.read(xs))[0]).not.toBeCloseTo(Math.log(0.5));
});

test.for([
  ['f32', f32, mixer<f32>()],
  ['f64', f64, mixer<f64>()],
] as const)('widened SPIR-V passes no such argument in %s', async ([, type, kernel], context) => {
  const device = await openSse2(context);
  expect((kernel as unknown as CompiledKernel).code.spirv!.cpu!.lanes).toBeGreaterThan(8);
  const values = Array.from({ length: 4096 }, (_, at) => at + 0.5);
  const xs = device.buffer(type, values);
  device.queue.enqueue(kernel)([values.length])(xs);
  const expected = values.map((x) => 4 * Math.cbrt(x) + Math.log(x) + Math.floor(Math.sqrt(x)));
  expect([...(await device.queue.read(xs))]).toEqual(expected.map((x) => expect.closeTo(x, 3)));
});
