import { SourceMap } from 'node:module';
import { build, context, type BuildFailure, type BuildResult, type Plugin } from 'esbuild';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import type { CompiledKernel } from '../../packages/dsl/format.ts';
import tscompute from '../../packages/transformer/esbuild.ts';
import { evaluate, project, result, settings } from './project.ts';
import { CHANGE, DSL, FILL, TABLE, writeTree, type Tree } from './tree.ts';

async function bundle(files: Tree) {
  const { outputFiles } = await build(settings(project(files)));
  return outputFiles[0]!.text;
}

function failure(files: Tree) {
  return build(settings(project(files))).then(
    () => expect.unreachable(),
    (error: BuildFailure) => error.errors,
  );
}

describe('the emitted module', () => {
  test('hoists kernels as functions are, and template uses out of loops', async () => {
    const { early, nested, uses, stages, _tscompute0 } = evaluate(
      await bundle({
        'fill.ts': FILL,
        'main.ts': `#!/usr/bin/env node
          'use strict'
          ${DSL}
          import { fill } from './fill'
          export const _tscompute0 = 'mine'
          export const early = late
          /** @kernel */
          function late(out: Global<f32>) { out[globalId.x] = 1 }
          [early].length
          export function nested() {
            return inner
            /** @kernel */
            function inner(out: Global<f32>) { out[globalId.x] = 2 }
          }
          export const uses = [0, 1].map(() => { return fill(
            (i) => i + 3,
          ) as unknown })
          /** @kernel */
          const both = (n: f32) => ({
            first: (out: Global<f32>) => { out[globalId.x] = n },
            'a "b"': (out: Global<f32>) => { out[globalId.x] = -n },
          })
          export const stages = both(4)`,
      }),
    ) as Record<string, never> & { nested: () => unknown };
    expect(_tscompute0).toBe('mine');
    expect(await result(early)).toEqual([1, 1, 1]);
    expect(await result(nested())).toEqual([2, 2, 2]);
    expect(nested()).toBe(nested());
    expect(await result(structuredClone(uses![0]))).toEqual([3, 4, 5]);
    expect(uses![1]).toBe(uses![0]);
    expect(await result(stages!['a "b"'])).toEqual([-4, -4, -4]);
  });

  test('leaves out unused kernels, and is the same wherever it is built', async () => {
    const files = {
      'kernels.ts': `${FILL}
        /** @kernel */ export function wanted(out: Global<f32>) { out[0] = 1; }
        /** @kernel */ export function spareOne(out: Global<f32>) { out[0] = 2; }
        export const spareTwo = fill((i) => i * 8125);`,
      'main.ts': `export { wanted } from './kernels';`,
    };
    const minified = async () =>
      (await build({ ...settings(project(files), {}), minify: true })).outputFiles[0]!.text;
    const code = await minified();
    expect(code.match(/tscompute:"kernel"/g)).toHaveLength(1);
    expect(code).not.toMatch(/spare|8125/);
    expect(await minified()).toBe(code);
    expect(await result(evaluate(code).wanted)).toEqual([1, 0, 0]);
  });

  test('maps host code back to its line and column', async () => {
    const line = `export const k = fill((i) => i); throw new RangeError();`;
    const root = project({ 'main.ts': `${FILL}\n${line}` });
    const [map, code] = (await build({ ...settings(root), sourcemap: true })).outputFiles;
    const lines = code!.text.split('\n');
    const row = lines.findIndex((text) => text.includes('new RangeError();'));
    expect(
      new SourceMap(JSON.parse(map!.text)).findEntry(row, lines[row]!.indexOf('new')),
    ).toMatchObject({
      originalSource: 'main.ts',
      originalLine: 3,
      originalColumn: line.indexOf('new'),
    });
  });

  test('fills in layoutOf, under another name too', async () => {
    const { type } = evaluate(
      await bundle({
        'types.ts': `import type { u8 } from 'tscompute/dsl';
          export { layoutOf as describe } from 'tscompute/dsl';
          export interface Cell { alive: u8 }`,
        'main.ts': `import { describe, type Cell } from './types'; export const type = describe<Cell>();`,
      }),
    );
    const fields = [{ name: 'alive', type: { kind: 'scalar', scalar: 'u8' } }];
    expect(type).toEqual({ dataType: { kind: 'struct', name: 'Cell', fields } });
  });

  test('holds the targets that were asked for', async () => {
    const root = project({ 'main.ts': `${FILL} export const k = fill((i) => i * i);` });
    const codeWith = async (options: Parameters<typeof tscompute>[0]) => {
      const { outputFiles } = await build({ ...settings(root), plugins: [tscompute(options)] });
      return (evaluate(outputFiles[0]!.text).k as unknown as CompiledKernel).code;
    };
    expect(Object.keys(await codeWith({ targets: ['spirv', 'js'] }))).toEqual(['spirv', 'js']);
    expect((await codeWith({}))['opencl-c']!.cpu!.lanes).toBeGreaterThan(1);
    expect((await codeWith({ vectorize: false }))['opencl-c']!.cpu).toBeUndefined();
  });
});

test.each<[string, Tree]>([
  [
    'a chain of barrels',
    {
      'a.ts': `export * from './b';`,
      'b.ts': `export { fill as paint } from './fill';`,
      'main.ts': `import { paint as draw } from './a'; export const k = draw((i) => i + 1);`,
    },
  ],
  [
    'barrels in a cycle',
    {
      'a.ts': `export * from './b'; export * from './fill';`,
      'b.ts': `export * from './a';`,
      'first.ts': `import './a';`,
      'main.ts': `import './first'; import { fill } from './b'; export const k = fill((i) => i + 1);`,
    },
  ],
  [
    'a default export',
    {
      'a.ts': `import { fill } from './fill'; export default fill;`,
      'main.ts': `import anything from './a'; export const k = anything((i) => i + 1);`,
    },
  ],
  [
    'a default export that is passed on',
    {
      'a.ts': `import { fill } from './fill'; export { fill as default };`,
      'b.ts': `export { default } from './a';`,
      'main.ts': `import * as b from './b'; export const k = b.default((i) => i + 1);`,
    },
  ],
  [
    'a constant',
    {
      'a.ts': `import { fill } from './fill'; export const other = fill;`,
      'main.ts': `import { other } from './a'; export const k = other((i) => i + 1);`,
    },
  ],
  [
    'a constant with a function type',
    {
      'a.ts': `import { fill } from './fill';
        export const other: (f: (i: number) => number) => unknown = fill;`,
      'main.ts': `import { other } from './a'; export const k = other((i) => i + 1);`,
    },
  ],
  [
    'a constant with a cast',
    {
      'a.ts': `import { fill } from './fill'; export const other = (fill as typeof fill);`,
      'main.ts': `import { other } from './a'; export const k = other((i) => i + 1);`,
    },
  ],
  [
    'an import beside a re-export of the same file',
    {
      'main.ts': `export { fill as paint } from './fill';
        import { fill } from './fill'; export const k = fill((i) => i + 1);`,
    },
  ],
  [
    'namespaces',
    {
      'a.ts': `export * as inner from './fill';`,
      'step.ts': `export const STEP = 1;`,
      'main.ts': `import * as outer from './a'; import * as steps from './step';
      export const k = outer.inner.fill((i) => i + steps.STEP);`,
    },
  ],
])('a file that never mentions tscompute uses a template through %s', async (_, files) => {
  expect(await result(evaluate(await bundle({ 'fill.ts': FILL, ...files })).k)).toEqual([1, 2, 3]);
});

describe('messages', () => {
  test('one build reports the errors of all files, with their spans', async () => {
    const line = `  const größe = 1; out[0] = Math.random() * größe;`;
    const kernel = `/** @kernel */ export function k(out: Global<f32>) {\n${line}\n}`;
    const errors = await failure({
      'main.ts': `${DSL} import './other';\n${kernel}`,
      'other.ts': `${DSL}\n\n${kernel}`,
    });
    const column = Buffer.from(line).indexOf('Math');
    expect(errors).toMatchObject([
      {
        text: expect.stringMatching(/^TC1\d{3}: /),
        location: { file: 'main.ts', line: 3, column, lineText: line },
      },
      { location: { file: 'other.ts', line: 4, column } },
    ]);
    expect(errors[0]!.notes[0]!.text).not.toBe('');
  });

  test('a syntax error in a helper is named, and not compiled around', async () => {
    const errors = await failure({
      'helper.ts': `export const next = (i: number) => i + ;`,
      'main.ts': `import { next } from './helper'; ${FILL} export const k = fill(next);`,
    });
    expect(errors.find(({ text }) => text.startsWith('TC3001'))!.location).toMatchObject({
      file: 'helper.ts',
      column: 39,
    });
  });

  test('a mark in the wrong form gets a warning; text and prose get none', async () => {
    const { warnings } = await build(
      settings(
        project({
          'main.ts': [
            '// @kernel',
            'export function a() {}',
            '/* @kernel */ export const b = () => {};',
            '/**',
            ' * Doubles.',
            ' * @Kernel',
            ' */',
            'export function c() {}',
            '// Mark a function with @kernel to compile it.',
            'export const text = ["// @kernel", `${1}',
            '// @kernel`];',
          ].join('\n'),
        }),
      ),
    );
    expect(warnings.map(({ text, location }) => [location!.line, text])).toEqual([
      [1, 'TC3002: @kernel counts only in a /** */ comment, so this function is not compiled.'],
      [3, 'TC3002: @kernel counts only in a /** */ comment, so this function is not compiled.'],
      [6, 'TC3002: @Kernel is not spelled @kernel, so this function is not compiled.'],
    ]);
  });

  test.each([
    [{ targets: ['opencl'] }, /Unknown target 'opencl'.*opencl-c/],
    [{ targets: [] }, /at least one target/],
    [{ target: ['js'] }, /no option 'target'/],
    [{ vectorize: 'no' }, /true or false/],
  ])('the options %j are refused', (options, message) => {
    expect(() => tscompute(options as never)).toThrow(message);
  });
});

describe('rebuilding', () => {
  const files = {
    'constants.ts': 'export const SCALE = 2;',
    'other.ts': 'export const SCALE = 7;',
    'barrel.ts': `export * from './constants';`,
    'helper.ts': `import { SCALE } from './barrel'; export const scaled = (i: number) => i * SCALE;`,
    'main.ts': `import { scaled } from './helper'; ${FILL}
      export const k = fill(scaled);
      export const fixed = fill((i) => i);`,
  };

  async function watch(root: string) {
    let last: BuildResult<{ write: false }> | undefined;
    const options = settings(root);
    options.plugins.push({
      name: 'last',
      setup: (hooks) => hooks.onEnd((ended) => void (last = ended as never)),
    });
    const watcher = await context(options);
    onTestFinished(() => watcher.dispose());
    const becomes = (values: number[]) =>
      vi.waitFor(
        async () => expect(await result(evaluate(last!.outputFiles[0]!.text).k)).toEqual(values),
        60_000,
      );
    const fails = () => vi.waitFor(() => expect(last!.errors).not.toEqual([]), 60_000);
    await watcher.watch();
    return { becomes, fails };
  }

  test('watch mode follows a constant three imports away, and a barrel that leads elsewhere', async () => {
    const root = project(files);
    const { becomes, fails } = await watch(root);
    await becomes([0, 2, 4]);
    writeTree(root, { 'constants.ts': 'export const SCALE = Math.random();' });
    await fails();
    writeTree(root, { 'constants.ts': 'export const SCALE = 3;' });
    await becomes([0, 3, 6]);
    writeTree(root, { 'barrel.ts': `export * from './other';` });
    await becomes([0, 7, 14]);
  });

  test.for([
    ['./k', 'k/index.ts', 'k.tsx'],
    ['#k', 'src/k.ts'],
    ['@/k', 'second/k.ts', 'first/k.ts'],
  ])('watch mode sees each new file that gives %s a meaning', async ([specifier, ...arrivals]) => {
    const root = project({
      'package.json': JSON.stringify({ imports: { '#k': './src/k.ts' } }),
      'tsconfig.json': JSON.stringify({
        compilerOptions: { paths: { '@/*': ['./first/*', './second/*'] } },
      }),
      'main.ts': `import { K } from '${specifier}'; ${FILL} export const k = fill(() => K);`,
    });
    const { becomes, fails } = await watch(root);
    await fails();
    for (const [value, name] of arrivals.entries()) {
      writeTree(root, { [name]: `export const K = ${value};` });
      await becomes([value, value, value]);
    }
  });

  test('only the kernels that changed are compiled again', async () => {
    const root = project(files);
    const explain = vi.fn();
    const builder = await context(settings(root, { targets: ['js'], explain }));
    onTestFinished(() => builder.dispose());
    const compiledAfter = async (changes: Tree) => {
      writeTree(root, changes);
      explain.mockClear();
      await builder.rebuild();
      return explain.mock.calls.length;
    };
    expect(await compiledAfter({})).toBe(2);
    expect(await compiledAfter({})).toBe(0);
    expect(await compiledAfter({ 'main.ts': `${files['main.ts']}\nconsole.log('host');` })).toBe(0);
    expect(await compiledAfter({ 'constants.ts': 'export const SCALE = 5;' })).toBe(1);
  });

  test('a kernel that only moved is not compiled again, yet comes out as in a fresh build', async () => {
    const root = project(files);
    const explain = vi.fn();
    const builder = await context(settings(root, { explain }));
    onTestFinished(() => builder.dispose());
    const before = await builder.rebuild();
    writeTree(root, { 'main.ts': `\n\n${files['main.ts'].replace('out[', '  out[')}` });
    const after = await builder.rebuild();
    expect(explain).toHaveBeenCalledTimes(2);
    expect(after.outputFiles[0]!.text).not.toBe(before.outputFiles[0]!.text);
    expect(after.outputFiles[0]!.text).toBe((await build(settings(root, {}))).outputFiles[0]!.text);
  });
});

describe('a table that a third file changes', () => {
  const main = `export { k } from './kernel';`;

  test('is refused for as long as that file is in the program', async () => {
    const root = project({
      ...TABLE,
      'main.ts': `${main} import './a';`,
      'a.ts': `import './b';`,
      'b.ts': '',
    });
    const builder = await context(settings(root));
    onTestFinished(() => builder.dispose());
    const values = async () => result(evaluate((await builder.rebuild()).outputFiles[0]!.text).k);
    expect(await values()).toEqual([5, 6, 7]);
    writeTree(root, { 'b.ts': CHANGE });
    await expect(values()).rejects.toThrow('TC1008');
    writeTree(root, { 'a.ts': '' });
    expect(await values()).toEqual([5, 6, 7]);
  });

  test('is refused when another entry point changes it, however late that loads', async () => {
    const root = project({ ...TABLE, 'main.ts': main, 'late.ts': CHANGE });
    const { plugins, ...rest } = settings(root);
    let release!: () => void;
    const kernelLoaded = new Promise<void>((resolve) => (release = resolve));
    const delay: Plugin = {
      name: 'delay',
      setup(hooks) {
        hooks.onLoad({ filter: /late\.ts$/ }, () => kernelLoaded.then(() => undefined));
        hooks.onLoad({ filter: /kernel\.ts$/ }, () => void setTimeout(release, 200));
      },
    };
    const options = { entryPoints: ['main.ts', 'late.ts'], outfile: undefined, outdir: 'out' };
    await expect(build({ ...rest, ...options, plugins: [delay, ...plugins] })).rejects.toThrow(
      'TC1008',
    );
  });
});
