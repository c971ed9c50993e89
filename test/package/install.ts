/** Packs the checkout and installs it in two apps outside it, once for all tests of the package. */
import { execFile } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  realpathSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import type { TestProject } from 'vitest/node';
import manifest from '../../package.json' with { type: 'json' };

interface Installed {
  /** A git repository of the checkout's files as they are now. */
  repository: string;
  tarball: string;
  /** An app on TypeScript 7, with TypeScript 5.9 beside it as `typescript-5`. */
  seven: string;
  /** An app on TypeScript 6, with ts-patch and Vitest. */
  six: string;
  /** A file that appears when all is in place. It is empty, or says what went wrong. */
  outcome: string;
}

declare module 'vitest' {
  interface ProvidedContext {
    installed: Installed;
  }
}

export const NPM_FLAGS = ['--prefer-offline', '--no-audit', '--no-fund'];
export const TYPESCRIPT_7 = 'typescript@~7.1';

async function run(cwd: string, command: string, ...args: string[]) {
  return (await promisify(execFile)(command, args, { cwd })).stdout;
}

async function commitCopy(checkout: string, repository: string) {
  const listed = await run(
    checkout,
    'git',
    'ls-files',
    '-z',
    '--cached',
    '--others',
    '--exclude-standard',
  );
  for (const file of listed.split('\0')) {
    if (file && existsSync(join(checkout, file)))
      cpSync(join(checkout, file), join(repository, file));
  }
  await run(repository, 'git', 'init', '--quiet');
  await run(repository, 'git', 'add', '--all');
  const settings = ['user.name=test', 'user.email=test@example.invalid', 'commit.gpgsign=false'];
  await run(
    repository,
    'git',
    ...settings.flatMap((each) => ['-c', each]),
    'commit',
    '--quiet',
    '--message=Test',
  );
}

async function installApp(app: string, ...packages: string[]) {
  mkdirSync(app);
  writeFileSync(join(app, 'package.json'), '{ "type": "module" }');
  await run(app, 'npm', 'install', '--ignore-scripts', ...NPM_FLAGS, ...packages);
}

async function packAndInstall({ repository, tarball, seven, six }: Installed) {
  await run(repository, 'npm', 'pack', '--pack-destination', dirname(tarball));
  const asOurs = (name: keyof typeof manifest.devDependencies) =>
    `${name}@${manifest.devDependencies[name]}`;
  await Promise.all([
    installApp(
      seven,
      tarball,
      asOurs('@types/node'),
      TYPESCRIPT_7,
      'typescript-5@npm:typescript@~5.9',
    ),
    installApp(
      six,
      tarball,
      ...(['@types/node', 'ts-patch', 'vitest', '@vitest/coverage-v8'] as const).map(asOurs),
      'typescript@~6.0',
    ),
  ]);
}

export default async function install(project: TestProject) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'tscompute-package-')));
  const remove = () => rmSync(folder, { recursive: true });
  const installed = {
    repository: join(folder, 'repository'),
    tarball: join(folder, `tscompute-${manifest.version}.tgz`),
    seven: join(folder, 'seven'),
    six: join(folder, 'six'),
    outcome: join(folder, 'outcome'),
  };
  const { repository, outcome } = installed;
  const checkout = project.config.root;
  try {
    await commitCopy(checkout, repository);
    symlinkSync(join(checkout, 'node_modules'), join(repository, 'node_modules'), 'junction');
  } catch (error) {
    remove();
    throw error;
  }
  // The other project's tests run in the meantime.
  const ended = packAndInstall(installed)
    .then(() => '', String)
    .then((problem) => {
      writeFileSync(`${outcome}.draft`, problem);
      renameSync(`${outcome}.draft`, outcome);
    });
  project.provide('installed', installed);
  return () => ended.then(remove);
}
