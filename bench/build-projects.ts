/** The projects that the Build and Start figures are measured on. They use the built package. */
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { packageFolder } from '../packages/transformer/package-paths.ts';

export type Tree = Record<string, string>;

/** Builds the package, and lends `use` a folder where it is installed. */
export async function withApp<T>(use: (app: string) => Promise<T>): Promise<T> {
  execFileSync(process.execPath, ['scripts/prepare.js'], { cwd: packageFolder });
  const app = mkdtempSync(join(tmpdir(), 'tscompute-bench-'));
  try {
    mkdirSync(join(app, 'node_modules'));
    symlinkSync(packageFolder, join(app, 'node_modules', 'tscompute'), 'junction');
    symlinkSync(
      join(packageFolder, 'node_modules', 'esbuild'),
      join(app, 'node_modules', 'esbuild'),
      'junction',
    );
    return await use(app);
  } finally {
    rmSync(app, { recursive: true });
  }
}

export function writeFiles(folder: string, files: Tree): void {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}

function withEntry(files: Tree): Tree {
  const exports = Object.keys(files).map((name, n) => `export * as part${n} from './${name}';`);
  return { ...files, 'main.ts': exports.join('\n') };
}

/** Copies of the benchmark's own twenty kernels. */
export function kernelProject(copies: number): Tree {
  const files: Tree = {};
  for (const name of ['kernels.ts', 'other-kernels.ts', 'unchecked-kernels.ts']) {
    const text = readFileSync(join(packageFolder, 'bench', name), 'utf8');
    for (let copy = 0; copy < copies; copy++) files[`copy${copy}/${name}`] = text;
  }
  return withEntry(files);
}

function hostFunction(name: string, callee: string): string {
  return `
/** Totals the open orders of each customer, most valuable first. */
export function ${name}(orders: readonly Order[], floor = 0): Map<string, number> {
  const totals = new Map<string, number>();
  for (const { customer, lines, closed } of orders) {
    if (closed) continue;
    const sum = lines.reduce((total, line) => total + line.price * line.quantity, 0);
    totals.set(customer, (totals.get(customer) ?? 0) + sum);
  }
  if (totals.size === 0 && floor > 0) return ${callee}(orders, floor - 1);
  return new Map([...totals].filter(([, total]) => total >= floor).sort((a, b) => b[1] - a[1]));
}
`;
}

function hostModule(specifiers: readonly string[]): string {
  const imports = specifiers.map((from, k) => `import { report0 as other${k} } from '${from}';\n`);
  const order = `\ninterface Order {\n  customer: string;\n  closed: boolean;\n  lines: { price: number; quantity: number }[];\n}\n`;
  const functions = Array.from({ length: 12 }, (_, k) =>
    hostFunction(`report${k}`, `other${k % specifiers.length}`),
  );
  return [...imports, order, ...functions].join('');
}

const IMPORT_STEPS = [1, 2, 3, 50, 331];

/** Modules of about 150 lines with no kernels, in folders of twenty, each importing five others. */
export function hostProject(count: number): Tree {
  const pathOf = (n: number): string => `area${Math.floor(n / 20)}/module${n}`;
  const files: Tree = {};
  for (let n = 0; n < count; n++) {
    const imports = IMPORT_STEPS.map((step) => `../${pathOf((n + step) % count)}.js`);
    files[`${pathOf(n)}.ts`] = hostModule(imports);
  }
  return withEntry(files);
}

/** The same modules, which also import through `paths`, by folder and from packages. */
export function aliasedHostProject(count: number): Tree {
  const nameOf = (n: number): string =>
    `area${Math.floor(n / 20)}${n % 20 === 0 ? '' : `/module${n}.service`}`;
  const libraries = Array.from({ length: 7 }, (_, n) => `library${n}`);
  const files: Tree = {};
  for (let n = 0; n < count; n++) {
    const imports = IMPORT_STEPS.map(
      (step) => `${step < 20 ? '..' : '@'}/${nameOf((n + step) % count)}`,
    );
    const path = `src/${nameOf(n)}${n % 20 === 0 ? '/index' : ''}.ts`;
    files[path] = hostModule([...imports, libraries[n % libraries.length]!]);
  }
  const project = withEntry(files);
  project['tsconfig.json'] = JSON.stringify({ compilerOptions: { paths: { '@/*': ['./src/*'] } } });
  for (const name of libraries) {
    const exports = { types: './index.d.ts', default: './index.js' };
    project[`node_modules/${name}/package.json`] = JSON.stringify({ name, exports });
    project[`node_modules/${name}/index.js`] = 'export const report0 = () => new Map();';
    project[`node_modules/${name}/index.d.ts`] = 'export declare const report0: Function;';
  }
  return project;
}
