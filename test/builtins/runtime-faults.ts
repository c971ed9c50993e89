/** Where a runtime's own built-ins miss OpenCL's bounds. Each proof is a line of OpenCL C. */
import { existsSync, readFileSync } from 'node:fs';
import type { ExpectedFailure } from '../support/expected-failures.ts';

const MESA = ['rusticl', 'clover'];
const OCLGRIND = ['oclgrind', 'oclgrind-wide'];

function onEdges(format: string, names: string): string[] {
  return names.split(' ').map((name) => `builtins-math > ${name} ${format} edges`);
}

function throughout(format: string, names: string): string[] {
  return onEdges(format, names).flatMap((name) => [name, name.replace(/edges$/, 'random')]);
}

const CPU_INFO = '/proc/cpuinfo';
const hasAvx512 = existsSync(CPU_INFO) && /\bavx512f\b/.test(readFileSync(CPU_INFO, 'utf8'));

const WITHOUT_AVX_512: ExpectedFailure = {
  runtimes: ['clover'],
  cases: [
    'builtins-convert > f64',
    ...['trunc', 'rint', 'round', 'modf fraction', 'modf whole', 'Math.trunc']
      .concat('Number.isInteger', 'Number.isSafeInteger')
      .map((name) => `builtins-float > ${name} f64`),
    ...throughout('f64', 'cospi lgamma remquoQuotient sinpi tanpi'),
  ],
  reason: 'without AVX-512, Clover rounds doubles as if they were floats',
  proof: `
    Through clang 15 and llvm-spirv, trunc(20000000.5) is 20000000.5, rint(20000000.75) is
    20000000.75, and trunc(-0.5) is 0.`,
};

export const BUILTIN_FAULTS: ExpectedFailure[] = [
  ...(hasAvx512 ? [] : [WITHOUT_AVX_512]),
  {
    runtimes: ['pocl-spirv', 'pocl-spirv-wide'],
    cases: ['builtins-groups > fences'],
    reason: 'PoCL cannot link mem_fence in SPIR',
    proof: `
      Built to SPIR by clang 15, a kernel that calls mem_fence(CLK_GLOBAL_MEM_FENCE) fails with
      "Cannot find symbol _Z9mem_fencej in kernel library".`,
  },
  {
    runtimes: MESA,
    cases: [
      ...onEdges('f32', 'erfc exp exp2 fma fmod ldexp remainder rootn'),
      'builtins-float > 2 ** x f32',
    ],
    reason: 'Mesa takes subnormal floats as zero, which OpenCL allows',
    proof: 'exp2(-128.0f) and rootn(0x1p-126f, 1) are 0.',
  },
  {
    runtimes: MESA,
    cases: [...onEdges('f32', 'nextafter'), ...throughout('f32', 'tgamma')],
    reason:
      "Mesa's nextafter skips subnormal floats and the sign of zero, and its tgamma misses the bound",
    proof: `
      nextafter(0.0f, 1.0f) is 0x1p-126f, nextafter(0.0f, -0.0f) is 0, and tgamma(-23.5f) is
      2.4935156e-23f, not 2.4935128e-23f.`,
  },
  {
    runtimes: ['clover'],
    cases: [
      ...onEdges('f64', 'atan erf ldexp nextafter rootn'),
      ...throughout('f64', 'cos exp10 expm1 fma fmod pow pown powr remainder sin tan tgamma'),
      'builtins-float > Math.pow f64',
    ],
    reason: "Clover's functions on doubles are inaccurate",
    proof: `
      Through clang 15 and llvm-spirv, sin(103322742183.31409) is 0.9773629535752719,
      fmod(560957076.4360843, 0.9999999998860596) is 0.5, atan(-0.0) is 0, ldexp((double)NAN, 1) is
      infinite, and fma(5.735130880076828e-57, 3.1034473684673607e56, -1.779867683759033) is 0.`,
  },
  {
    runtimes: ['clover'],
    cases: ['builtins-vectors > loads and stores'],
    reason: 'Clover takes branches that it should not after about 40 early returns',
    proof: `
      Through clang 15 and llvm-spirv, a kernel of 44 lines of the form
      \`if (x[i + k] < 0) { x[0] = -1; return; } x[200 + i + k] = 1;\` sets x[0] in a buffer of
      zeros. One of 36 lines does not.`,
  },
  {
    runtimes: ['clover'],
    cases: ['deep-nests > every exit'],
    reason: 'Clover takes branches that it should not in a chain of about 40',
    proof: `
      Through clang 15 at -O0 and llvm-spirv, a chain of 45 tests \`if (i == k) out[i] = k + 1; else\`
      leaves 0 in out[39] and 40 in each element after it.`,
  },
  {
    runtimes: OCLGRIND,
    cases: [
      ...onEdges('f32', 'sinpi tanpi'),
      ...throughout('f32', 'cospi'),
      ...throughout('f64', 'cospi sinpi tanpi'),
    ],
    reason: 'Oclgrind multiplies by pi before it reduces the argument',
    proof: 'sinpi(1.0) is 1.2246467991473532e-16.',
  },
  {
    runtimes: OCLGRIND,
    cases: onEdges('f64', 'cbrt cos tan'),
    reason: 'the C library that Oclgrind calls misses the bound',
    proof: `
      cbrt(0.9999999999999998) is 1.0000000000000002, and cos(5.319372648326541e255) is
      -4.68716592425462e-19, not -4.687165924254628e-19.`,
  },
  {
    runtimes: OCLGRIND,
    cases: ['builtins-convert > f32 and integers, with near ties'],
    reason: 'Oclgrind converts a long to a float through a double, and so rounds twice',
    proof: '(float)(0x20000020000001L), read from a buffer, is 0x1p53f, not 0x1.000002p53f.',
  },
];
