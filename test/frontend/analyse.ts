/** Runs the front end on source text. */
import { posix } from 'node:path';
import ts from 'typescript';
import type { Kernel } from '../../packages/compiler/ir/nodes.ts';
import { validate } from '../../packages/compiler/ir/validate.ts';
import * as dsl from '../../packages/dsl/index.ts';
import type { KernelTree } from '../../packages/transformer/frontend/analysis.ts';
import { analyseModule } from '../../packages/transformer/frontend/index.ts';

const TYPES = ['Constant', 'ElementType', 'FixedArray', 'Global', 'Image2D', 'Local'];

/** Imports the whole DSL. It goes last, so that positions are those of the test's own text. */
export const IMPORTS = `\nimport { ${[...Object.keys(dsl), ...TYPES].join(', ')} } from 'tscompute/dsl';`;

function leaves(tree: KernelTree): Kernel[] {
  return 'body' in tree ? [tree] : [...tree.values()].flatMap(leaves);
}

/** Analyses main.ts. Every kernel that it gives must be valid IR. */
export function analyseFiles(texts: Record<string, string>) {
  const files = new Map<string, ts.SourceFile>();
  for (const [name, text] of Object.entries(texts)) {
    const path = `/project/${name}`;
    files.set(path, ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true));
  }
  const findModule = (specifier: string, importer: ts.SourceFile) =>
    files.get(posix.join(posix.dirname(importer.fileName), specifier));
  const importersOf = (file: ts.SourceFile, mentions: (text: string) => boolean) =>
    [...files.values()].filter(
      (each) =>
        mentions(each.text) &&
        ts
          .preProcessFile(each.text, true, true)
          .importedFiles.some(({ fileName }) => findModule(fileName, each) === file),
    );
  const host = { root: '/project', findModule, importersOf };
  const analysis = analyseModule(files.get('/project/main.ts')!, host);
  const kernels = analysis.replacements.flatMap((each) =>
    each.kind === 'instance' ? leaves(each.kernels) : each.kind === 'kernel' ? each.kernel : [],
  );
  for (const kernel of kernels) validate(kernel, 'the front end');
  return { ...analysis, kernels, codes: analysis.diagnostics.map(({ code }) => code) };
}

export function analyse(text: string) {
  return analyseFiles({ 'main.ts': text + IMPORTS });
}

/** A module with one kernel, whose body starts on line 3. */
export function inKernel(body: string, outside = '') {
  const params = 'out: Global<f32>, ints: Global<i32>, x: f32, n: i32';
  return `/** @kernel */\nfunction k(${params}) {\n${body}\n}\n${outside}`;
}
