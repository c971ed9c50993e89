import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';

test('wrong launches fail in tsc, and right ones pass', () => {
  const root = join(import.meta.dirname, '../..');
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, root);
  const file = join(import.meta.dirname, 'types.ts');
  const program = ts.createProgram([file], { ...options, pathsBasePath: root });
  const diagnostics = program.getSemanticDiagnostics(program.getSourceFile(file));
  expect(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options))).toBe('');
});
