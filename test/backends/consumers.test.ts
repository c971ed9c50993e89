/** Large and odd kernels give code that their consumers accept, or a refusal that names the limit. */
import { execFileSync } from 'node:child_process';
import { Script } from 'node:vm';
import { expect, test } from 'vitest';
import { UnsupportedOnTarget } from '../../packages/compiler/errors.ts';
import { addressOf } from '../../packages/compiler/ir/address.ts';
import { Builder } from '../../packages/compiler/ir/builder.ts';
import {
  binary,
  compare,
  convert,
  input,
  int,
  load,
  read,
} from '../../packages/compiler/ir/expressions.ts';
import type { Kernel, Memory } from '../../packages/compiler/ir/nodes.ts';
import { TARGET_DESCRIPTIONS } from '../../packages/compiler/targets.ts';
import { TARGETS, type Target } from '../../packages/dsl/format.ts';
import { WebAssembly } from '../../packages/driver/wasm/web-assembly.ts';
import { createLibrary } from '../../packages/transformer/frontend/index.ts';
import { findProgram, requires, skipFor } from '../support/availability.ts';
import { validateSpirv } from '../support/spirv-tools.ts';

const element = { kind: 'scalar', scalar: 'i32' } as const;
const slot = { kind: 'memory', param: 0 } as const;
const out: Memory = { name: 'out', element, kind: 'passed', space: 'global', slot };
const first = addressOf(out, int(0));

function write(target: Target, build: (builder: Builder) => void): string {
  const builder = new Builder();
  build(builder);
  const kernel: Kernel = {
    name: 'large',
    span: { file: 'large.ts', line: 1, column: 1, length: 1 },
    params: [{ name: 'out', kind: 'global', type: element }],
    body: builder.statements,
    checked: false,
    fastMath: false,
    sites: [],
    mapped: { mapping: target === 'wasm' ? 'run' : 'item', lanes: 1 },
  };
  return TARGET_DESCRIPTIONS[target]!.write(kernel, { library: createLibrary() }).code;
}

/** Loops, `if`s and `else`s in turn, each with a variable of its own. */
const nest = (depth: number) => (builder: Builder) => {
  if (depth === 0) return;
  const value = builder.bind('value', load(first));
  const [inner, leaf] = [() => nest(depth - 1)(builder), () => builder.store(first, value)];
  if (depth % 3 === 0) builder.count('turn', int(0), value, inner);
  else if (depth % 3 === 1) builder.if(compare('gt', value, depth), inner, leaf);
  else builder.if(compare('gt', value, depth), leaf, inner);
};

test.for(TARGETS)('%s grows in step with the depth of a nest', (target) => {
  const [shallow, deep] = [150, 600].map((depth) => write(target, nest(depth)).length);
  expect(deep! / shallow!).toBeLessThan(5);
});

test('V8 accepts a nest of 600', () => {
  expect(() => new Script(write('js', nest(600)))).not.toThrow();
  expect(
    () => new WebAssembly.Module(Buffer.from(write('wasm', nest(600)), 'base64')),
  ).not.toThrow();
});

test('spirv-val accepts a nest of 600', (context) => {
  requires(context, 'spirv-tools');
  expect(() => validateSpirv(write('spirv', nest(600)))).not.toThrow();
});

const tables = (builder: Builder) => {
  for (const scalar of ['f32', 'f64'] as const) {
    const values = [2, NaN, -Infinity];
    const element = { kind: 'scalar', scalar } as const;
    const table: Memory = { name: 'table', element, kind: 'table', space: 'constant', values };
    builder.store(first, convert('i32', load(addressOf(table, load(first)))));
  }
};

test.for([
  ['a nest of 600', nest(600)],
  ['tables that hold NaN', tables],
] as const)('Clang accepts %s', ([, shape], context) => {
  const clang = findProgram('clang', 'clang-15');
  if (!clang) return skipFor(context, 'clang');
  const options = ['-x', 'cl', '-cl-std=CL1.2', '--target=spir64', '-fsyntax-only', '-'];
  expect(() => execFileSync(clang, options, { input: write('opencl-c', shape) })).not.toThrow();
});

const fields = (count: number) => (builder: Builder) => {
  for (let at = 0; at < count; at++) {
    const field = { kind: 'value', param: 1, byteOffset: 4 * at, scalar: 'i32' } as const;
    builder.store(first, input('field', field));
  }
};

const variables = (count: number) => (builder: Builder) => {
  const all = Array.from({ length: count }, (_, at) => builder.declare('v', int(at)));
  for (const each of all) builder.assign(all[0]!, binary('add', read(all[0]!), read(each)));
};

// Beside the fields, SPIR-V takes a pointer and its start, and CUDA a pointer and two first blocks.
test.for([
  ['spirv', fields, 253, /256 numbers and buffers as arguments, and SPIR-V allows 255/],
  ['cuda', fields, 1020, /4100 bytes of arguments, and CUDA allows 4096/],
] as const)('%s takes arguments up to its limit', ([target, shape, most, refusal]) => {
  expect(() => write(target, shape(most))).not.toThrow();
  expect(() => write(target, shape(most + 1))).toThrow(refusal);
});

test.for([
  ['wasm', 50_001],
  ['js', 100_001],
] as const)('%s refuses %i variables', ([target, count]) => {
  expect(() => write(target, variables(count))).toThrow(UnsupportedOnTarget);
});
