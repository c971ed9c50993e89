import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compileKernel } from '../../packages/compiler/compile.ts';
import type { CompileError } from '../../packages/compiler/errors.ts';
import { LOG_WORDS } from '../../packages/dsl/format.ts';
import { LIMITS } from '../../packages/transformer/frontend/failure.ts';
import { createLibrary } from '../../packages/transformer/frontend/index.ts';
import { packageFolder } from '../../packages/transformer/package-paths.ts';
import { analyse } from './analyse.ts';

const read = (path: string) => readFileSync(join(packageFolder, path), 'utf8');
const examplesIn = (text: string) =>
  [...text.matchAll(/```ts\n(.*?)```/gs)].map(([, code]) => code!);

function build(example: string) {
  const { kernels, codes } = analyse(example);
  try {
    for (const kernel of kernels)
      compileKernel(kernel, { library: createLibrary(), targets: ['js'] });
  } catch (error) {
    codes.push((error as CompileError).code);
  }
  return { codes, count: kernels.length };
}

const guide = read('docs/language.md');
const sections = read('docs/errors.md')
  .split('\n### ')
  .slice(1)
  .map((text) => [text.slice(0, 6), text] as const);

test.each(examplesIn(guide).map((code) => [/function (\w+)/.exec(code)![1], code]))(
  "the guide's %s compiles",
  (_, example) => {
    const { codes, count } = build(example!);
    expect(codes).toEqual([]);
    expect(count).toBeGreaterThan(0);
  },
);

test.each(sections.filter(([code]) => !code.startsWith('TC3')))(
  'the example of %s gives it',
  (code, text) => {
    expect(examplesIn(text).map((example) => build(example).codes)).toEqual([[code]]);
  },
);

test('the list of errors has exactly the codes that the source has', () => {
  const sources = readdirSync(join(packageFolder, 'packages'), {
    recursive: true,
    encoding: 'utf8',
  })
    .filter((path) => path.endsWith('.ts'))
    .map((path) => read(join('packages', path)));
  const codes = new Set(sources.join().match(/(?<=')TC\d{4}(?=')/g));
  expect(sections.map(([code]) => code)).toEqual([...codes].sort());
});

test('the guide states every limit', () => {
  const table = guide.slice(guide.indexOf('## Limits'));
  for (const limit of [...Object.values(LIMITS), 4 * LOG_WORDS])
    expect(table).toContain(`| ${limit.toLocaleString('en-US')} `);
});
