/**
 * An incremental build emits an importer again only if the types it imports have changed, which would
 * leave a kernel with the old body of its helper. This finds what else must be emitted.
 */
import { resolve } from 'node:path';
import type ts from 'typescript';
import type { Build } from '../build.ts';
import { forwardSlashes, readSource, TYPESCRIPT_FILE } from '../project/source-text.ts';
import { wasRewritten } from '../rewrite.ts';

export interface StaleOutputs {
  /** For each file, the modules whose kernels are made from it. */
  readonly dependants: ReadonlyMap<string, readonly ts.SourceFile[]>;
  /** Modules whose output holds kernels that they no longer have, as when a template became a function. */
  readonly former: ts.SourceFile[];
}

export function pathOf(file: ts.SourceFile): string {
  return forwardSlashes(resolve(file.fileName));
}

export function mayHoldKernels(file: ts.SourceFile): boolean {
  return !file.isDeclarationFile && TYPESCRIPT_FILE.test(file.fileName);
}

function outputHoldsKernels(file: ts.SourceFile, program: ts.Program, host: typeof ts): boolean {
  const options = program.getCompilerOptions();
  // TypeScript can name an output only by way of a tsconfig.json.
  if (!options.configFilePath) return false;
  const path = pathOf(file);
  const [output] = host.getOutputFileNames({ options, fileNames: [path], errors: [] }, path, false);
  return output !== undefined && wasRewritten(readSource(output)?.text ?? '');
}

export function findStaleOutputs(build: Build, program: ts.Program, host: typeof ts): StaleOutputs {
  const dependants = new Map<string, ts.SourceFile[]>();
  const former: ts.SourceFile[] = [];
  for (const file of program.getSourceFiles().filter(mayHoldKernels)) {
    if (!build.compile(pathOf(file))) {
      if (outputHoldsKernels(file, program, host)) former.push(file);
      continue;
    }
    for (const input of build.inputs(pathOf(file))) {
      if (!dependants.get(input)?.push(file)) dependants.set(input, [file]);
    }
  }
  return { dependants, former };
}
