import type ts from 'typescript';
import { checkOptions, type Options } from './options.ts';
import { patchTransformer } from './plugins/ts-patch.ts';

export type { Options };

/** The ts-patch transformer that compiles `@kernel` functions: `{ "transform": "tscompute/transformer" }`. */
export default function tscompute(
  program: ts.Program,
  options: Options,
  extras: { ts: typeof ts; addDiagnostic(diagnostic: ts.Diagnostic): unknown },
): ts.TransformerFactory<ts.SourceFile> {
  return patchTransformer(program, checkOptions(options), extras);
}
