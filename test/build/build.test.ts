import { basename, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { Build } from '../../packages/transformer/build.ts';
import { readSource } from '../../packages/transformer/project/source-text.ts';
import { project } from './project.ts';
import { DSL, FILL } from './tree.ts';

test('the front end is shown only what kernels can reach', () => {
  const root = project({
    'fill.ts': FILL,
    'barrel.ts': `export { fill } from './fill'; export { greet } from './host';`,
    'host.ts': 'export const greet = (name: string) => name;',
    'plain.ts': `import { greet } from './barrel'; greet('you');`,
    'helper.ts': `import { greet } from './host'; import { STEP } from './step';
      export const next = (i: number) => i + STEP;
      export const unused = () => greet('me');`,
    'step.ts': 'export const STEP = 1;',
    'main.ts': `${DSL} import { fill, greet } from './barrel'; import { next } from './helper';
      export const k = fill(next); greet('all');`,
  });
  const build = new Build({ targets: ['js'] }, { root });
  expect(build.compile(join(root, 'host.ts'))).toBeUndefined();
  expect(build.compile(join(root, 'plain.ts'))).toBeUndefined();
  const { sources, diagnostics } = build.compile(join(root, 'main.ts'))!;
  expect(diagnostics).toEqual([]);
  expect(sources.map(({ fileName }) => basename(fileName)).sort()).toEqual([
    'barrel.ts',
    'fill.ts',
    'helper.ts',
    'main.ts',
    'step.ts',
  ]);
});

test('a file that only re-exports is answered without reading another', () => {
  const root = project({
    'fill.ts': FILL,
    'main.ts': `export * from './fill';\nexport * as all from './fill';\nexport { fill } from './fill';`,
  });
  const read = vi.fn(readSource);
  expect(new Build({}, { root, read }).compile(join(root, 'main.ts'))).toBeUndefined();
  expect(read.mock.calls).toEqual([[join(root, 'main.ts')]]);
});
