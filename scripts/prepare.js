// Builds dist/ unless it was built from these very files. npm prepares a git dependency twice.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const INPUTS = ['packages', 'scripts', 'package.json', 'tsconfig.json', 'package-lock.json'];
const STAMP = '.cache/dist-digest';

function digest(paths) {
  const hash = createHash('sha256');
  (function add(each) {
    for (const path of each.filter(existsSync)) {
      if (statSync(path).isDirectory()) add(readdirSync(path).map((name) => join(path, name)));
      else hash.update(`${path}\0`).update(readFileSync(path));
    }
  })(paths);
  return hash.digest('hex');
}

const inputs = digest(INPUTS);
if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== inputs + digest(['dist'])) {
  execFileSync(process.execPath, ['scripts/run.js', 'scripts/build.ts'], { stdio: 'inherit' });
  writeFileSync(STAMP, inputs + digest(['dist']));
}
