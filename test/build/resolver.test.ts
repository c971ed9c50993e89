import { join } from 'node:path';
import fc from 'fast-check';
import ts from 'typescript';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Files } from '../../packages/transformer/project/files.ts';
import { Resolver } from '../../packages/transformer/project/resolver.ts';
import { project } from './project.ts';

/** Asks TypeScript itself, with nothing remembered. */
function searched(specifier: string, importer: string) {
  const tsconfig = ts.findConfigFile(importer, ts.sys.fileExists)!;
  const { options } = ts.getParsedCommandLineOfConfigFile(
    tsconfig,
    { moduleResolution: ts.ModuleResolutionKind.Bundler, allowJs: true, resolveJsonModule: true },
    { ...ts.sys, onUnRecoverableConfigFileDiagnostic: () => expect.unreachable() },
  )!;
  return ts.resolveModuleName(specifier, importer, options, ts.sys).resolvedModule
    ?.resolvedFileName;
}

const EXTENSIONS = ['.ts', '.tsx', '.js', '.jsx', '.mts', '.mjs', '.cts', '.cjs', '.json', '.d.ts'];
const ENDINGS = [...EXTENSIONS, ...EXTENSIONS.map((each) => `/index${each}`), '/main.ts'];
const SETTINGS = {
  'no aliases': {},
  'a base': { baseUrl: 'src' },
  paths: { paths: { '@/*': ['./src/*', './other/*'], '@/b.service': ['./other/a'] } },
  'paths that overlap': {
    baseUrl: '.',
    paths: { '*': ['other/*'], '@/*': ['src/*'], '@/a*': ['other/a*'], '*.js': ['src/*.js'] },
  },
  'paths with a suffix': {
    paths: { '@/*.service': ['./src/*/index'], '*': ['${configDir}/src/*'] },
  },
};

const SPECIFIERS = ['./', '../src/', '.././src//', '../other/', '@/', ''].flatMap((start) =>
  ['a', 'b.service'].flatMap((name) =>
    ['', '/', '/index', '.d', ...EXTENSIONS].map((end) => start + name + end),
  ),
);

test.for(Object.entries(SETTINGS))('imports lead where TypeScript says, with %s', ([, options]) => {
  const names = ['src/a', 'src/b.service', 'other/a'].flatMap((stem) =>
    [...ENDINGS, '/package.json'].map((ending) => stem + ending),
  );
  const property = fc.property(fc.subarray(names, { maxLength: 24 }), (present) => {
    const root = project({
      'tsconfig.json': JSON.stringify({ compilerOptions: options }),
      ...Object.fromEntries(present.map((name) => [name, '{ "main": "main.ts" }'])),
    });
    const importer = join(root, 'src/importer.ts');
    const resolver = new Resolver(new Files());
    expect(SPECIFIERS.map((each) => [each, resolver.resolve(each, importer)])).toEqual(
      SPECIFIERS.map((each) => [each, searched(each, importer)]),
    );
  });
  fc.assert(property, { numRuns: 12, seed: 1 });
});

test('a name means what the nearest package, settings and node_modules say', () => {
  const root = project({
    'tsconfig.json': '{}',
    'package.json': '{ "imports": { "#x": "./x.ts" } }',
    'x.ts': '',
    'node_modules/lib/index.ts': '',
    'installs/node_modules/lib/index.ts': '',
    'package/package.json': '{ "imports": { "#x": "./own.ts" } }',
    'package/own.ts': '',
    'settings/tsconfig.json': '{ "compilerOptions": { "paths": { "lib": ["../x"] } } }',
  });
  const resolver = new Resolver(new Files());
  const meanings = ['plain', 'installs', 'package', 'settings'].map((folder) =>
    ['lib', '#x'].map((name) =>
      resolver.resolve(name, join(root, folder, 'deep/main.ts'))?.slice(root.length + 1),
    ),
  );
  expect(meanings).toEqual([
    ['node_modules/lib/index.ts', 'x.ts'],
    ['installs/node_modules/lib/index.ts', 'x.ts'],
    ['node_modules/lib/index.ts', 'package/own.ts'],
    ['x.ts', 'x.ts'],
  ]);
});

test('a name is an alias only where the settings lead it to code', () => {
  const paths = {
    second: ['./missing.ts', './x.ts'],
    script: ['./y.js'],
    types: ['./z.d.ts'],
    gone: ['./missing.ts'],
    '#app/*': ['./*'],
    '*': ['./src/*', './node_modules/*'],
  };
  const packages = [...Object.keys(paths).slice(0, 4), 'local', 'installed'];
  const root = project({
    'tsconfig.json': JSON.stringify({ compilerOptions: { paths } }),
    'package.json': JSON.stringify({
      name: 'self',
      exports: './x.ts',
      imports: { '#x': './x.ts', '#app/own': './x.ts' },
    }),
    ...Object.fromEntries(['x.ts', 'y.js', 'z.d.ts', 'src/local.ts'].map((name) => [name, ''])),
    ...Object.fromEntries(packages.map((name) => [`node_modules/${name}/index.js`, ''])),
  });
  const resolver = new Resolver(new Files());
  const aliases = [...packages, 'self', '#x', '#app/x', '#app/own', 'unknown'].filter((name) =>
    resolver.isAlias(name, join(root, 'main.ts')),
  );
  expect(aliases).toEqual(['second', 'script', 'local', '#app/x']);
});

test('the usual imports need no search, and a package needs one for all folders', () => {
  const root = project({
    'tsconfig.json': '{ "compilerOptions": { "paths": { "@/*": ["./src/*"] } } }',
    'src/user.service.ts': '',
    'src/view.tsx': '',
    'src/parts/index.ts': '',
    'node_modules/lib/index.ts': '',
  });
  const probe = vi.spyOn(ts.sys, 'fileExists');
  onTestFinished(() => probe.mockRestore());
  const resolver = new Resolver(new Files());
  expect(resolver.resolve('lib', join(root, 'src/one/main.ts'))).toBeDefined();
  expect(probe).toHaveBeenCalled();
  probe.mockClear();
  for (const name of ['../user.service', '../view.js', '../parts', '@/view', '@/parts', 'lib'])
    expect(resolver.resolve(name, join(root, 'src/two/main.ts')), name).toBeDefined();
  expect(probe).not.toHaveBeenCalled();
});

test('text that only looks like an import, and can be no path, leads nowhere', () => {
  const root = project({ 'tsconfig.json': '{ "compilerOptions": { "baseUrl": "." } }' });
  const resolver = new Resolver(new Files());
  for (const text of ['prose '.repeat(100), 'a\0b']) {
    expect(resolver.resolve(text, join(root, 'main.ts'))).toBeUndefined();
    expect(resolver.resolve(`./${text}`, join(root, 'main.ts'))).toBeUndefined();
  }
});
