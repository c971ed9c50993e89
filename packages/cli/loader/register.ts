/** `node --import tscompute/register app.ts` runs TypeScript with its kernels compiled. */
import Module from 'node:module';
import { pathToFileURL } from 'node:url';
import { builtFile } from '../../transformer/package-paths.ts';
import { hookImportInThread } from './in-thread-hooks.ts';
import { DEPRECATES_REGISTER } from './node-release.ts';
import { hookRequire } from './require-hooks.ts';

process.setSourceMapsEnabled(true);
if (DEPRECATES_REGISTER) hookImportInThread();
else Module.register(pathToFileURL(builtFile('import-hooks.js')));
hookRequire();
