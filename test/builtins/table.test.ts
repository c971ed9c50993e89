import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import * as dsl from 'tscompute/dsl';
import { expect, test } from 'vitest';
import { BUILTINS, SECTIONS } from '../../packages/compiler/builtins/table.ts';
import { REFERENCES } from '../math/reference.ts';
import { locate, requires } from '../support/availability.ts';
import { referencePage, summaries } from './reference-page.ts';

const ROOT = join(import.meta.dirname, '../..');

const declared = [...BUILTINS.values()]
  .filter((builtin) => !builtin.internal && !SECTIONS.JavaScript.includes(builtin))
  .map(({ name }) => name);

test('no two entries share a name', () => {
  expect(BUILTINS.size).toBe(Object.values(SECTIONS).flat().length);
});

test('the DSL exports exactly the functions of the table', () => {
  const directives = ['assert', 'comptime', 'layoutOf', 'local', 'requireGroupSize'];
  const functions = Object.entries(dsl)
    .filter(([, value]) => typeof value === 'function' && !('dataType' in value))
    .map(([name]) => name)
    .filter((name) => !directives.includes(name));
  const atomics = Object.keys(dsl.atomic).map((name) => `atomic.${name}`);
  expect([...functions, ...atomics].sort()).toEqual(declared.toSorted());
});

test('each has JSDoc, which says so if the host cannot run it', () => {
  const summaryOf = summaries();
  const onDevices = [...SECTIONS.Groups, ...SECTIONS.Images].map(({ name }) => name);
  for (const name of declared) {
    expect(summaryOf.get(name), name).toBeTruthy();
    if (name.startsWith('atomic.')) continue;
    let refused = false;
    try {
      (dsl as unknown as Record<string, () => void>)[name]!();
    } catch (error) {
      refused = String(error).includes(`${name}() works only inside a kernel`);
    }
    const marked = summaryOf.get(name)!.endsWith('Kernels only.') || onDevices.includes(name);
    expect(refused, name).toBe(marked);
  }
});

test('every function of Math but random is in the table', () => {
  const missing = Object.getOwnPropertyNames(Math).filter(
    (name) => /^[a-z]/.test(name) && !BUILTINS.has(`Math.${name}`),
  );
  expect(missing.filter((name) => name !== 'sumPrecise')).toEqual(['random']);
});

test('the error bounds are those that the references hold the library to', () => {
  for (const [name, { ulps }] of Object.entries(REFERENCES.f32)) {
    const { error } = BUILTINS.get(name)!;
    if (typeof error === 'number') expect(Math.floor(error), name).toBe(ulps);
  }
});

test('SPIR-V numbers are those of the instructions with the OpenCL C names', (context) => {
  requires(context, 'spirv-headers');
  const grammar = join(locate('spirv-headers')!, 'extinst.opencl.std.100.grammar.json');
  const { instructions } = JSON.parse(readFileSync(grammar, 'utf8')) as {
    instructions: { opname: string; opcode: number }[];
  };
  const numbers = new Map(instructions.map(({ opname, opcode }) => [opname, opcode]));
  const spelt = [...BUILTINS.values()].filter(({ native }) => native?.spirv);
  expect(spelt.length).toBeGreaterThan(60);
  for (const { name, native } of spelt) {
    for (const kind of ['i32', 'u64'] as const) {
      const plain = native!['opencl-c']!(kind)!;
      const signed = `${kind === 'i32' ? 's' : 'u'}_${plain}`;
      expect(native!.spirv!(kind), name).toBe(numbers.get(plain) ?? numbers.get(signed));
    }
  }
});

test('a bundle keeps only the built-ins that it uses', async () => {
  const { outputFiles } = await build({
    stdin: { contents: "export { clamp } from './packages/dsl/index.ts';", resolveDir: ROOT },
    bundle: true,
    format: 'esm',
    write: false,
  });
  const kept = [...outputFiles[0]!.text.matchAll(/^var (\w+)/gm)].map(([, name]) => name!);
  expect(kept.filter((name) => name in dsl)).toEqual(['clamp']);
});

test('the reference page is current', async () => {
  await expect(await referencePage()).toMatchFileSnapshot(join(ROOT, 'docs/builtins.md'));
});
