/** The part that `check` and `build` share: from paths and flags to kernels and diagnostics. */
import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import type { Remark } from '../compiler/options.ts';
import type { CompiledKernel, Target } from '../dsl/format.ts';
import { Build } from '../transformer/build.ts';
import type { Data } from '../transformer/compile-module.ts';
import type { Diagnostic } from '../transformer/diagnostic.ts';
import { formatDiagnostics, onceEach } from '../transformer/messages.ts';
import { checkPtx, checkTargets, UsageError } from '../transformer/options.ts';
import { DECLARATION_FILE, TYPESCRIPT_FILE } from '../transformer/project/source-text.ts';

export const COMPILE_FLAGS = {
  target: { type: 'string', short: 't', multiple: true },
  'no-vectorize': { type: 'boolean' },
  project: { type: 'string', short: 'p' },
  json: { type: 'boolean' },
} as const;

interface Flags {
  readonly target?: string[];
  readonly 'no-vectorize'?: boolean;
  readonly project?: string;
  readonly ptx?: string;
}

export interface FoundKernel {
  /** The name that the source gives it, which for a template's kernel is that of its variable. */
  readonly name: string;
  readonly kernel: CompiledKernel;
  readonly remarks: readonly Remark[];
}

interface Compilation {
  readonly kernels: readonly FoundKernel[];
  readonly diagnostics: readonly Diagnostic[];
  printDiagnostics(): void;
}

function sourcesIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => name !== 'node_modules' && !name.startsWith('.'))
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return sourcesIn(path);
      return TYPESCRIPT_FILE.test(path) && !DECLARATION_FILE.test(path) && existsSync(path)
        ? [path]
        : [];
    });
}

function expand(path: string): string[] {
  if (!existsSync(path)) throw new UsageError(`There is no file or folder ${path}.`);
  if (statSync(path).isDirectory()) return sourcesIn(path);
  if (TYPESCRIPT_FILE.test(path)) return [path];
  throw new UsageError(`${path} is not a .ts, .mts, .cts or .tsx file.`);
}

function kernelsIn(data: Data, names: readonly string[]): [CompiledKernel, string][] {
  if (data instanceof Map)
    return [...data].flatMap(([name, member]) => kernelsIn(member, [...names, name]));
  return 'tscompute' in data ? [[data, names.join('.') || data.name]] : [];
}

export function compileFiles(
  paths: readonly string[],
  flags: Flags,
  defaultTargets: readonly Target[],
): Compilation {
  const targets = flags.target
    ? checkTargets(flags.target.flatMap((list) => list.split(',')).map((name) => name.trim()))
    : defaultTargets;
  const { project } = flags;
  const tsconfig =
    project && existsSync(join(project, 'tsconfig.json'))
      ? join(project, 'tsconfig.json')
      : project;
  if (tsconfig !== undefined && !statSync(tsconfig, { throwIfNoEntry: false })?.isFile()) {
    throw new UsageError(`There is no tsconfig.json at ${tsconfig}.`);
  }
  const files = new Set(paths.flatMap(expand).map((path) => realpathSync(path)));
  const remarks = new Map<CompiledKernel, readonly Remark[]>();
  const build = new Build(
    {
      targets,
      vectorize: !flags['no-vectorize'],
      ptx: checkPtx(flags.ptx, targets),
      explain: (kernel, made) => remarks.set(kernel, made),
    },
    { root: process.cwd(), tsconfig, entries: () => files },
  );
  const modules = [...files].flatMap((path) => build.compile(path) ?? []);

  const kernels = new Map<CompiledKernel, FoundKernel>();
  for (const { node, data } of modules.flatMap(({ edits }) => edits)) {
    const variable =
      ts.isVariableDeclaration(node.parent) && ts.isIdentifier(node.parent.name)
        ? [node.parent.name.text]
        : [];
    for (const [kernel, name] of kernelsIn(data, variable)) {
      if (!kernels.has(kernel))
        kernels.set(kernel, { name, kernel, remarks: remarks.get(kernel)! });
    }
  }
  const diagnostics = onceEach()(modules.flatMap((module) => module.diagnostics));
  const color = process.stderr.isTTY === true && process.stderr.hasColors();
  return {
    kernels: [...kernels.values()],
    diagnostics,
    printDiagnostics: () => process.stderr.write(formatDiagnostics(diagnostics, build, color)),
  };
}
