import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { constants } from 'node:os';
import { pathToFileURL } from 'node:url';
import { UsageError } from '../transformer/options.ts';
import { builtFile } from '../transformer/package-paths.ts';
import { TYPESCRIPT_FILE } from '../transformer/project/source-text.ts';

export async function run([file, ...args]: string[]): Promise<number> {
  if (file === undefined) throw new UsageError('Name the file to run.');
  if (!existsSync(file)) {
    throw new UsageError(
      file.startsWith('-') ? `Unknown option '${file}'.` : `There is no file ${file}.`,
    );
  }
  if (!TYPESCRIPT_FILE.test(file) && TYPESCRIPT_FILE.test(file.toLowerCase()))
    throw new UsageError(`Rename ${file}: TypeScript knows its extension only in lower case.`);
  const register = pathToFileURL(builtFile('register.js')).href;
  const child = spawn(
    process.execPath,
    [...process.execArgv, '--import', register, '--', file, ...args],
    {
      stdio: 'inherit',
    },
  );
  for (const signal of ['SIGTERM', 'SIGHUP'] as const) process.on(signal, () => child.kill(signal));
  // A terminal sends Ctrl-C to the child too, which should hear it once.
  process.on('SIGINT', () => process.stdin.isTTY || child.kill('SIGINT'));
  await once(child, 'exit');
  return child.signalCode ? 128 + constants.signals[child.signalCode] : (child.exitCode ?? 1);
}
