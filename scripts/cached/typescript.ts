/** Stands in for `typescript` in the built package. */
import { createRequire } from 'node:module';
import { loadCached } from './load.ts';

const require = createRequire(import.meta.url);
const filename = require.resolve('typescript');

export default require.cache[filename]?.exports ?? loadCached(filename);
