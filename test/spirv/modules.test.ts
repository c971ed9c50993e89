import { join } from 'node:path';
import { expect, test } from 'vitest';
import type { CompiledKernel } from '../../packages/dsl/format.ts';
import { requires } from '../support/availability.ts';
import { loadCompiled } from '../support/load-cases.ts';
import { disassembleSpirv, validateSpirv } from '../support/spirv-tools.ts';

type Name = keyof typeof import('./fixtures/kernels.ts');

const kernels = await loadCompiled<Record<Name, CompiledKernel>>(
  join(import.meta.dirname, 'fixtures/kernels.ts'),
  { targets: ['spirv', 'opencl-c'] },
);

function text(name: Name, form: 'scalar' | 'cpu' = 'scalar'): string {
  const { code } = kernels[name].code.spirv![form]!;
  validateSpirv(code, kernels[name].features);
  return disassembleSpirv(code);
}

test.for([
  ['scale', 'scalar', []],
  ['scale', 'cpu', ['Vector16']],
  ['doubles', 'scalar', ['Float64']],
  ['bytes', 'scalar', ['Int8']],
  ['total', 'scalar', ['Int64Atomics']],
] as const)('%s (%s) declares only the capabilities it uses', ([name, form, extra], context) => {
  requires(context, 'spirv-tools');
  const declared = [...text(name, form).matchAll(/OpCapability (\w+)/g)].map((match) => match[1]);
  expect(declared.sort()).toEqual(['Addresses', 'Int64', 'Kernel', ...extra].sort());
});

test("the source's names are kept for debuggers", (context) => {
  requires(context, 'spirv-tools');
  for (const name of ['scale_kernel', 'values', 'factor', 'scaled'])
    expect(text('scale')).toContain(`OpName %${name} "${name}"`);
});

test('floats are relaxed only under @fastMath', (context) => {
  requires(context, 'spirv-tools');
  expect(text('scaleFast')).toContain('FPFastMathMode');
  expect(text('scale')).not.toContain('FPFastMathMode');
});

test('a required group binds the hardware only where a thread is a work-item', (context) => {
  requires(context, 'spirv-tools');
  expect(text('grouped')).toContain('LocalSize 8 2 1');
  expect(text('grouped', 'cpu')).not.toContain('LocalSize');
});

test('atomics have the scope and order that OpenCL 1.2 demands, which spirv-val does not check', (context) => {
  requires(context, 'spirv-tools');
  const operands = /OpAtomicIAdd \S+ \S+ (\S+) (\S+)/.exec(text('tally'))!.slice(1);
  const values = operands.map((id) => text('tally').match(`${id} = OpConstant \\S+ (\\d+)`)![1]);
  expect(values).toEqual(['1', '0']);
});

test("spirv-val's OpenCL 1.2 has nothing against 64-bit atomics but their extension", (context) => {
  requires(context, 'spirv-tools');
  expect(() => validateSpirv(kernels.total.code.spirv!.scalar!.code)).toThrow(
    /Capability Int64Atomics is not allowed by OpenCL 1.2/,
  );
});

test('a table too long for one instruction is refused for this target alone', () => {
  const { code } = kernels.lookUp;
  expect(code.spirv!.unsupported).toMatch(/has 70000 values .* allows 65532/);
  expect(code['opencl-c']!.scalar).toBeDefined();
});
