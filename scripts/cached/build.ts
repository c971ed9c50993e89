/** Stands in for transformer/build.ts in the built package, which holds that as one CommonJS file. */
import type * as Compiler from '../../packages/transformer/build.ts';
import type { CompiledModule } from '../../packages/transformer/compile-module.ts';
import { builtFile } from '../../packages/transformer/package-paths.ts';
import { COMPILER_FILE } from '../entries.ts';
import { loadCached, saveCaches } from './load.ts';
import typescript from './typescript.ts';

// A loaded file's exports have no type.
const compiler = loadCached(builtFile(COMPILER_FILE), { typescript }) as typeof Compiler;

export class Build extends compiler.Build {
  override compile(path: string): CompiledModule | undefined {
    const module = super.compile(path);
    if (module?.edits.length) saveCaches();
    return module;
  }
}
