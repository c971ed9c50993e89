/** A rebuild may skip work, but must give what a fresh build of the same files gives. */
import { expect, test, vi } from 'vitest';
import { Build } from '../../packages/transformer/build.ts';
import { compileAsKernel } from '../../packages/transformer/frontend/kernel.ts';
import { Random } from '../fuzz/random.ts';
import { DSL } from './tree.ts';

vi.mock('../../packages/transformer/frontend/kernel.ts', { spy: true });

const kernel = (name: string, body: string) =>
  `/** @kernel */\nfunction ${name}(out: Global<f32>) {\n  const i = globalId.x;\n  ${body}\n}`;

/** Each part of the file in its variants. Any choice of them may be a program, or an error. */
const PARTS = [
  [DSL],
  [`import { far } from './far';`, `import { near as far } from './far';`],
  ['const SCALE = 2;', 'const SCALE = 3;', 'let SCALE = 2;', '{ var SCALE = 2; }'],
  ['const { DEEP } = { DEEP: SCALE };', 'const { DEEP } = { DEEP: SCALE + 1 };'],
  ['', 'const Math = { sqrt: (x: f32) => x };'],
  ['enum Mode { A = 1 }', 'enum Mode { A = 5 }'],
  ['type Cell = f32;', `type Cell = import('tscompute/dsl').i32;`],
  [
    'function at(xs: Global<f32>, i: number) {\n  return xs[i + 1] * DEEP;\n}',
    'function at(xs: Global<f32>, i: number) {\n\n  return xs[i + 1] * DEEP;\n}',
    'function at(xs: Global<f32>, i: number) { return xs[i + 2]; }',
  ],
  [kernel('first', 'out[i] = at(out, i);'), kernel('first', 'out[i] = at(out, i) + 1;')],
  [kernel('calls', 'first(out);'), kernel('calls', 'console.log(i, Mode.A);')],
  [kernel('imports', 'out[i] = far(out, i);')],
  [kernel('roots', 'const x: Cell = 7; out[i] = Math.sqrt(x);')],
  [
    kernel('tagged', 'out[i + 1] = 1;'),
    kernel('tagged', 'out[i + 1] = 1;').replace('*/', '@unchecked */'),
  ],
  [1, 2].map((n) => `function outer() {\n  const n = ${n};\n${kernel('inner', 'out[i] = n;')}\n}`),
  ['', '', '', `const TABLE = [1, 2];\n${kernel('looks', 'out[i] = TABLE[i];')}`],
  ['', 'console.log(first);', 'TABLE[0] = 5;'],
];
const GAPS = ['\n', '\n', '\n\n', ' ', '\n  ', '\n// A note.\n'];
const FAR = [1, 2].map(
  (n) =>
    `${'\n'.repeat(n)}export const far = (xs, i) => xs[i] + ${n}, near = (xs, i) => xs[i - 1];`,
);

function builder(files: Record<string, string>) {
  const read = (path: string) =>
    path in files ? { text: files[path]!, encoding: 'utf-8' as const } : undefined;
  const build = new Build({ targets: ['js', 'cuda'] }, { root: '/app', read });
  return () => {
    build.invalidate();
    const { edits, diagnostics } = build.compile('/app/main.ts')!;
    return JSON.stringify([edits.map(({ node, data }) => [node.end, data]), diagnostics], null, 1);
  };
}

test('after each of many random edits', () => {
  const random = new Random(1);
  const [parts, gaps] = [PARTS.map(([first]) => first!), PARTS.map(() => '\n')];
  const files = { '/app/main.ts': '', '/app/far.ts': FAR[0]! };
  const rebuild = builder(files);
  let built = 0;
  for (let edit = 0; edit < 150; edit++) {
    const at = random.below(PARTS.length);
    const before = parts[at]!;
    random.weighted([
      [6, () => (parts[at] = random.pick(PARTS[at]!))],
      [3, () => (gaps[at] = random.pick(GAPS))],
      [1, () => (files['/app/far.ts'] = random.pick(FAR))],
    ]);
    files['/app/main.ts'] = parts.map((part, index) => gaps[index] + part).join('');
    const fresh = builder(files)();
    expect(rebuild(), files['/app/main.ts']).toBe(fresh);
    // Errors turn reuse off, so they must not last.
    if (fresh.includes('"severity"')) parts[at] = before;
    else built++;
  }
  expect(built).toBeGreaterThan(100);
});

test('an edit that assigns to a function is seen by the kernels that call it', () => {
  const files = {
    '/app/main.ts': PARTS.map(([first]) => first).join('\n'),
    '/app/far.ts': FAR[0]!,
  };
  const rebuild = builder(files);
  expect(rebuild()).not.toContain('TC1008');
  files['/app/main.ts'] += '\nfunction patch() { [at] = [far]; }';
  expect(rebuild()).toContain('TC1008');
});

test('only the kernels that an edit can reach are analysed again', () => {
  const files = {
    '/app/main.ts': PARTS.map(([first]) => first).join('\n'),
    '/app/far.ts': FAR[0]!,
  };
  const rebuild = builder(files);
  const analysedAfter = (before: string, after: string) => {
    files['/app/main.ts'] = files['/app/main.ts'].replace(before, after);
    vi.mocked(compileAsKernel).mockClear();
    rebuild();
    return vi.mocked(compileAsKernel).mock.calls.map(([, { name }]) => name);
  };
  expect(analysedAfter('', '')).toHaveLength(6);
  expect(analysedAfter('', '\n\n')).toEqual([]);
  expect(analysedAfter('= 7', '= 8')).toEqual(['roots']);
  expect(analysedAfter('SCALE = 2', 'SCALE = 4')).toEqual(['first', 'calls']);
  files['/app/far.ts'] = FAR[1]!;
  expect(analysedAfter('', '')).toHaveLength(6);
});
