/** The package's entry points. package.json lists each under `exports`, and a test compares the two. */

export interface Entry {
  /** The name after `tscompute/`. */
  readonly name: string;
  readonly source: string;
  /** A plugin exports a function by default, which is also what `require` gives, and these types. */
  readonly plugin?: { readonly types: readonly string[] };
}

export const ENTRIES: readonly Entry[] = [
  { name: 'dsl', source: 'packages/dsl/index.ts' },
  { name: 'driver', source: 'packages/driver/index.ts' },
  { name: 'opencl', source: 'packages/driver/opencl/index.ts' },
  { name: 'cuda', source: 'packages/driver/cuda/index.ts' },
  { name: 'kernels', source: 'packages/kernels/index.ts' },
  { name: 'esbuild', source: 'packages/transformer/esbuild.ts', plugin: { types: ['Options'] } },
  { name: 'vite', source: 'packages/transformer/vite.ts', plugin: { types: ['Options'] } },
  {
    name: 'transformer',
    source: 'packages/transformer/transformer.ts',
    plugin: { types: ['Options'] },
  },
  { name: 'editor', source: 'packages/transformer/editor.ts', plugin: { types: [] } },
  { name: 'register', source: 'packages/cli/loader/register.ts' },
];

/** What is loaded by its path, and not exported. */
export const INTERNAL_ENTRIES = {
  cli: 'packages/cli/main.ts',
  'import-hooks': 'packages/cli/loader/import-hooks.ts',
  transpile: 'packages/cli/loader/transpile.ts',
};

/** The front end and the compiler, which every integration loads through V8's code cache. */
export const COMPILER_FILE = 'compiler.cjs';
