import { expect, test } from 'vitest';
import { fuzz, type Fuzzer } from './fuzzer.ts';
import { MutantFuzzer } from './mutants/fuzzer.ts';
import { ProgramFuzzer } from './programs/fuzzer.ts';
import { randomProgram } from './programs/generator/program.ts';
import { textsOf } from './programs/generator/texts.ts';
import { shrink } from './programs/shrink.ts';
import { runtimeNamed } from './runtimes.ts';

async function batch(fuzzer: Fuzzer, count: number) {
  const reports: string[] = [];
  const totals = await fuzz(fuzzer, 1, count, (report) => void (report && reports.push(report)));
  expect(reports).toEqual([]);
  return totals;
}

test('random kernels compute what JavaScript does', async () => {
  const totals = await batch(new ProgramFuzzer(['js', 'wasm-wide'].map(runtimeNamed), 4, 10), 100);
  expect(totals.js!.ran).toBeGreaterThan(90);
  expect(totals['wasm-wide']!.widened).toBeGreaterThan(70);
  expect(totals['plain JavaScript']!['ran as written']).toBeGreaterThan(20);
  expect(totals['plain JavaScript']!['ended in a fault']).toBeGreaterThan(0);
});

test('damaged kernels give working code or an error with a position', async () => {
  const { mutants } = await batch(new MutantFuzzer(), 100);
  expect(mutants!.refused).toBeGreaterThan(20);
  expect(mutants!['alike on js and wasm']).toBeGreaterThan(0);
});

test('shrinking keeps only what a failure needs', async () => {
  const programs = Array.from({ length: 200 }, (_, seed) => randomProgram(seed, 8));
  const program = programs.find((each) => textsOf(each).typeScript.includes('switch'))!;
  const textOf = (tree: typeof program.tree) => textsOf({ ...program, tree }).typeScript;
  const tree = await shrink(program.tree, async (each) => textOf(each).includes('switch'));
  expect(textOf(tree)).toMatch(/switch \(i32\(1\) & 3\) \{\n([^{\n]* \{\n\}( break;)?\n)+\}/);
  expect(textOf(tree).length).toBeLessThan(textOf(program.tree).length / 2);
});
