/**
 * tsc keeps what an emit reported until that file changes, and ts-patch adds every error so far to
 * every emit. An error would outlive its cause, so tsc is made to emit those files again.
 */
import { rmSync } from 'node:fs';
import type ts from 'typescript';

/** For a watcher, which holds the errors in memory, and compares versions to find changed files. */
export function markAsChanged(program: ts.Program, fileName: string): void {
  const file = program.getSourceFile(fileName);
  // TypeScript's types leave the field out.
  if (file && 'version' in file && typeof file.version === 'string') file.version += '+';
}

/** For the next process. tsc writes the file after the last emit, and then exits or waits. */
export function discardBuildInfo(program: ts.Program, host: typeof ts): void {
  const path = host.getTsBuildInfoEmitOutputFilePath(program.getCompilerOptions());
  if (path === undefined) return;
  const discard = (): void => {
    process.off('exit', discard);
    rmSync(path, { force: true });
  };
  process.once('exit', discard);
  setImmediate(discard);
}
