/** The files of a test project. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export type Tree = Record<string, string | Buffer>;

export const DSL = `import { f32, globalId, type Global } from 'tscompute/dsl';`;

/** A template whose kernel fills a buffer with a function of the index. */
export const FILL = `${DSL}
/** @kernel */
export const fill = (f: (i: f32) => f32) => (out: Global<f32>) => { out[globalId.x] = f(globalId.x); };`;

export function writeTree(root: string, files: Tree) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), content);
  }
}

/** A kernel with an error on its line 3, at column 12. */
export const BROKEN = `${DSL}
/** @kernel */ export function broken(out: Global<f32>) {
  out[0] = Math.random();
}`;

/** A kernel `k` that reads a table of another file. `CHANGE` is what makes that wrong. */
export const TABLE: Tree = {
  'table.ts': 'export const TABLE = [5, 6, 7];',
  'kernel.ts': `${DSL} import { TABLE } from './table.js';
    /** @kernel */ export function k(out: Global<f32>) { out[globalId.x] = TABLE[globalId.x]; }`,
};
export const CHANGE = `import { TABLE } from './table.js'; TABLE[0] = 1;`;
