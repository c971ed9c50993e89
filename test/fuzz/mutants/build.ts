/** Any text must give code that its target accepts, or an error with a position. */
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { runInNewContext, Script } from 'node:vm';
import type ts from 'typescript';
import { compileKernel } from '../../../packages/compiler/compile.ts';
import type { Kernel } from '../../../packages/compiler/ir/nodes.ts';
import { WebAssembly } from '../../../packages/driver/wasm/web-assembly.ts';
import type { CompiledKernel, Target } from '../../../packages/dsl/format.ts';
import { compileModule } from '../../../packages/transformer/compile-module.ts';
import type { Diagnostic } from '../../../packages/transformer/diagnostic.ts';
import { createLibrary } from '../../../packages/transformer/frontend/library.ts';
import { packageFolder } from '../../../packages/transformer/package-paths.ts';
import { findProgram, locate } from '../../support/availability.ts';
import { validateSpirv } from '../../support/spirv-tools.ts';
import { parse, type Mutant } from './mutate.ts';

const PATIENCE_MS = 60_000;
const clang = findProgram('clang', 'clang-15');

type Judge = (code: string, kernel: CompiledKernel) => unknown;

/** Each throws if the code is refused. */
const JUDGES: Partial<Record<Target, Judge>> = {
  js: (code) => new Script(code),
  wasm: (code) => new WebAssembly.Module(Buffer.from(code, 'base64')),
  ...(locate('spirv-tools') && { spirv: (code, { features }) => validateSpirv(code, features) }),
  ...(clang && {
    'opencl-c': (input) =>
      execFileSync(
        clang,
        ['-x', 'cl', '-cl-std=CL1.2', '--target=spir64', '-fsyntax-only', '-w', '-'],
        {
          input,
          stdio: 'pipe',
        },
      ),
  }),
};

export const JUDGED_TARGETS = Object.keys(JUDGES) as Target[];

const imported = new Map<string, ts.SourceFile>();

function findModule(specifier: string, importer: ts.SourceFile): ts.SourceFile | undefined {
  const path = join(dirname(importer.fileName), specifier);
  if (!imported.has(path) && existsSync(path))
    imported.set(path, parse(path, readFileSync(path, 'utf8')));
  return imported.get(path);
}

function flawIn({ code, message, fix, span }: Diagnostic, text: string, file: string) {
  if (code === 'TC3000') return message;
  if (!message || !fix || message.includes('[object ')) return `${code} is unclear: ${message}`;
  const line = text.split('\n')[span.line - 1];
  const isInside = line !== undefined && span.column >= 1 && span.column <= line.length + 1;
  return isInside || !file.endsWith(span.file) ? undefined : `${code} has no position: ${message}`;
}

export interface Built {
  readonly source: Kernel;
  readonly kernel: CompiledKernel;
}

/** Gives the mutant's kernels, and whether any was refused. Throws if the build is at fault. */
export function buildMutant({ path, text }: Mutant, targets: readonly Target[]) {
  const built: Built[] = [];
  const options = { library: createLibrary(), targets, validate: true, without: ['cost-model'] };
  const compile = (source: Kernel): CompiledKernel => {
    const kernel = compileKernel(source, options);
    built.push({ source, kernel });
    return kernel;
  };
  const build = () =>
    compileModule(parse(path, text), {
      root: packageFolder,
      kernelNames: new Set(text.match(/[\w$]+/g)),
      findModule,
      importersOf: () => [],
      earlier: undefined,
      kernels: { compile, keep: (kernel) => kernel },
      encodingOf: () => 'utf8',
    });
  // Only a script's timeout can stop a loop on this thread.
  const { diagnostics }: ReturnType<typeof build> = runInNewContext(
    'build()',
    { build },
    { timeout: PATIENCE_MS },
  );
  for (const diagnostic of diagnostics) {
    const flaw = flawIn(diagnostic, text, path);
    if (flaw) throw new Error(flaw);
  }
  for (const { kernel } of built) {
    for (const target of targets) {
      const { scalar, cpu } = kernel.code[target]!;
      for (const entry of [scalar, cpu]) if (entry) JUDGES[target]!(entry.code, kernel);
    }
  }
  return { built, isRefused: diagnostics.length > 0 };
}
