import { expect, test, vi } from 'vitest';
import { RUNTIMES } from '../support/runtimes.ts';
import { fuzz, type Fuzzer } from './fuzzer.ts';
import { mutantFuzzer } from './mutants/check.ts';
import { ProgramFuzzer } from './programs/fuzzer.ts';
import { randomProgram, textsOf } from './programs/program.ts';
import { shrink } from './programs/shrink.ts';

vi.stubEnv('TSCOMPUTE_THREADS', '1');

async function batch(fuzzer: Fuzzer, count: number) {
  const reports: string[] = [];
  const totals = await fuzz(fuzzer, 1, count, (report) => report && reports.push(report));
  expect(reports).toEqual([]);
  return totals;
}

test('random kernels compute what JavaScript does', async () => {
  const runtimes = RUNTIMES.filter(({ name }) => name === 'js' || name === 'wasm-wide');
  const totals = await batch(new ProgramFuzzer(runtimes, 4, 10), 100);
  expect(totals.js).toBeGreaterThan(90);
  expect(totals['wasm-wide, widened']).toBeGreaterThan(70);
  expect(totals.plain).toBeGreaterThan(20);
  expect(totals['ending in a fault']).toBeGreaterThan(0);
});

test('damaged kernels give valid code or an error with a position', async () => {
  const totals = await batch(mutantFuzzer(), 100);
  expect(totals.refused).toBeGreaterThan(20);
  expect(totals['built for wasm']).toBeGreaterThan(0);
});

test('shrinking keeps only what a failure needs', async () => {
  const programs = Array.from({ length: 200 }, (_, seed) => randomProgram(seed, 8));
  const program = programs.find((each) => textsOf(each).typeScript.includes('switch'))!;
  const textOf = (tree: typeof program.tree) => textsOf({ ...program, tree }).typeScript;
  const tree = await shrink(program.tree, async (each) => textOf(each).includes('switch'));
  expect(textOf(tree)).toMatch(/switch \(i32\(1\) & 3\) \{\n([^{\n]* \{\n\}( break;)?\n)+\}/);
  expect(textOf(tree).length).toBeLessThan(textOf(program.tree).length / 2);
});
