import type ts from 'typescript';
import type { CompiledKernel } from '../../dsl/format.ts';
import type { CompiledModule } from '../compile-module.ts';
import { compareFiles } from './compare-files.ts';
import type { Move } from './relocate.ts';

/** What an edit of one file has left as it was. */
interface Unchanged {
  /** The other files that those kernels were made from. */
  readonly sources: readonly ts.SourceFile[];
  readonly move: Move;
  kernelAt(node: ts.Node): CompiledKernel | undefined;
}

/** No other file that `earlier` was made from may have changed. `spanFile` is this one as spans name it. */
export function unchangedSince(
  earlier: CompiledModule,
  file: ts.SourceFile,
  spanFile: string,
): Unchanged | undefined {
  if (earlier.searchedWholeFile || earlier.diagnostics.length > 0) return undefined;
  const { earlierEnd, lineNow } = compareFiles(earlier.file, file);
  const byEnd = new Map(earlier.edits.map(({ node, data }) => [node.end, data]));
  return {
    sources: earlier.sources.filter((source) => source !== earlier.file),
    move: (from) => (from.file === spanFile ? { ...from, line: lineNow(from) } : from),
    kernelAt(node) {
      const data = byEnd.get(earlierEnd(node) ?? NaN);
      return data && 'tscompute' in data ? data : undefined;
    },
  };
}
