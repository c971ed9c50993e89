/** `node --import tscompute/register app.ts` runs TypeScript with its kernels compiled. */
import Module from 'node:module';
import { pathToFileURL } from 'node:url';
import { builtFile } from '../../transformer/package-paths.ts';
import { hookImportInThread } from './in-thread-hooks.ts';
import { hookRequire } from './require-hooks.ts';

const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
/** Older releases have `registerHooks` too, but in many of them it breaks CommonJS. */
const registerIsDeprecated = major > 25 || (major === 25 && minor >= 9);

process.setSourceMapsEnabled(true);
if (registerIsDeprecated) hookImportInThread();
else Module.register(pathToFileURL(builtFile('import-hooks.js')));
hookRequire();
