import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describeCases } from './support/describe-cases.ts';

// Modules that the cases import live in folders below.
const folder = join(import.meta.dirname, 'language');
const files = readdirSync(folder).filter((name) => name.endsWith('.ts'));
await describeCases(files.sort().map((name) => join(folder, name)));
