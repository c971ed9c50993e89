/** `node --import tscompute/register app.ts` runs TypeScript with its kernels compiled. */
import { register } from 'node:module';
import { pathToFileURL } from 'node:url';
import { hookRequire } from './require-hooks.ts';
import { builtFile } from '../../transformer/package-paths.ts';

process.setSourceMapsEnabled(true);
register(pathToFileURL(builtFile('import-hooks.js')));
hookRequire();
