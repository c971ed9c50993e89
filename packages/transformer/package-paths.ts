/** Where this package lies, whether it runs from its source or from a bundle inside it. */
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

function findPackageFolder(): string {
  const start = dirname(fileURLToPath(import.meta.url));
  for (let folder = start; folder !== dirname(folder); folder = dirname(folder)) {
    if (existsSync(join(folder, 'packages', 'transformer'))) return folder;
  }
  throw new Error(
    `tscompute's compiler cannot find its own files from ${start}. Mark 'tscompute' as external when bundling a build script.`,
  );
}

export const packageFolder: string = findPackageFolder();

/** The routines written in the kernel language, whose source ships in the package. */
export const libraryFolder: string = join(packageFolder, 'packages', 'transformer', 'library');

/** An entry point of the built package, for what must be loaded by its path. */
export function builtFile(name: string): string {
  return join(packageFolder, 'dist', name);
}
