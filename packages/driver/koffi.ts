/** Loads koffi when it is first needed. It is a native addon, so a bundler must not see the import. */
import { createRequire } from 'node:module';
import { join } from 'node:path';

export type Koffi = typeof import('koffi');

let loaded: Koffi | undefined;

export function loadKoffi(): Koffi {
  if (loaded) return loaded;
  const here = typeof __filename === 'string' ? __filename : import.meta.url;
  // A bundle may lie outside the project that installed koffi.
  const origins = [here, join(process.cwd(), 'index.js')];
  let firstProblem: unknown;
  for (const origin of origins) {
    try {
      return (loaded = createRequire(origin)('koffi') as Koffi);
    } catch (error) {
      firstProblem ??= error;
    }
  }
  const [reason] = String(firstProblem).split('\n');
  throw new Error(
    `Cannot load koffi, which calls native libraries (${reason}). Install it with \`npm install koffi\`.`,
  );
}
