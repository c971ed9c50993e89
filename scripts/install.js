// Installs the dependencies unless they are there, so that each npm script works in a fresh clone.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const root = new URL('..', import.meta.url);
const readJson = (path) => JSON.parse(readFileSync(new URL(path, root), 'utf8'));

const { packages } = readJson('package-lock.json');
const wanted = { ...packages[''].dependencies, ...packages[''].devDependencies };

function isInstalled(name) {
  const folder = `node_modules/${name}`;
  return (
    existsSync(new URL(`${folder}/package.json`, root)) &&
    readJson(`${folder}/package.json`).version === packages[folder].version
  );
}

if (!Object.keys(wanted).every(isInstalled)) {
  console.error('Installing the dependencies…');
  execSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', {
    cwd: root,
    stdio: ['ignore', process.stderr, process.stderr],
  });
}
