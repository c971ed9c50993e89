import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { BUILTINS } from '../../packages/compiler/builtins/table.ts';
import { findProgram, skipFor } from '../support/availability.ts';

const C_TYPES = {
  i32: 'int',
  u32: 'unsigned int',
  i64: 'long long',
  u64: 'unsigned long long',
  f32: 'float',
  f64: 'double',
};

test("each CUDA spelling is a device function that gives its call's type", (context) => {
  const nvcc = findProgram('nvcc');
  if (!nvcc) return skipFor(context, 'nvcc', "NVIDIA's CUDA toolkit");
  const kernels = [...BUILTINS.values()].flatMap(({ name, params, types, native }) =>
    Object.entries(C_TYPES).flatMap(([kind, type]) => {
      const spelling = types.includes(kind as never) && native?.cuda?.(kind as never);
      if (!spelling) return [];
      const call = `${spelling}(${params.map(({ role }, at) => (role === 'int' ? 'n' : `x[${at}]`))})`;
      return `__global__ void ${name}_${kind}(${type} *x, int n) {
        static_assert(Same<decltype(${call}), ${type}>::value, "${name}");
        x[0] = ${call};
      }`;
    }),
  );
  expect(kernels.length).toBeGreaterThan(100);
  const folder = mkdtempSync(join(tmpdir(), 'tscompute-spellings-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const same = `template <class A, class B> struct Same { static const bool value = false; };
    template <class A> struct Same<A, A> { static const bool value = true; };`;
  writeFileSync(join(folder, 'all.cu'), [same, ...kernels].join('\n'));
  execFileSync(nvcc, ['-ptx', '-arch=compute_75', 'all.cu'], { cwd: folder });
});
