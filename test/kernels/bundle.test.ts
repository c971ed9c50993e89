/** A bundle holds the stages of the functions that it uses, and no others. */
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { esbuildPlugin } from '../../packages/transformer/plugins/esbuild.ts';

test('each function can be bundled alone', async () => {
  const common = {
    bundle: true,
    write: false,
    platform: 'node',
    format: 'esm',
    target: 'node20',
  } as const;
  // As in the package, the library is one module by the time an app bundles it.
  const library = await build({
    ...common,
    entryPoints: ['packages/kernels/index.ts'],
    external: ['tscompute/dsl', 'tscompute/driver'],
    plugins: [esbuildPlugin({ targets: ['js'] })],
  });
  async function stagesOf(name: string) {
    const contents = library.outputFiles[0]!.text.replace(
      /export \{[^}]*\};\s*$/,
      `export { ${name} };`,
    );
    const { outputFiles } = await build({
      ...common,
      stdin: { contents },
      external: ['tscompute/*'],
    });
    const names = outputFiles[0]!.text.matchAll(/"kernel", "format": \d+, "name": "(\w+)/g);
    return [...new Set(Array.from(names, ([, stage]) => stage))].sort();
  }
  expect(await stagesOf('philox')).toEqual([]);
  expect(await stagesOf('reduce')).toEqual([]);
  expect(await stagesOf('sum')).toEqual(['addFloats', 'addIntegers']);
  expect(await stagesOf('min')).toEqual(['findLeastKey']);
  expect(await stagesOf('fft')).toEqual(['butterflies']);
  expect(await stagesOf('sort')).toEqual([
    'addIntegers',
    'enumerate',
    'gather',
    'radixPass',
    'scanIntegers',
  ]);
});
