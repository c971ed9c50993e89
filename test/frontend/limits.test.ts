import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { packageFolder } from '../../packages/transformer/package-paths.ts';
import { analyse, inKernel } from './analyse.ts';
import { lines } from './growth-shapes.ts';

const PAST_A_LIMIT: [what: string, code: string, body: string, outside?: string][] = [
  ['a long sum', 'TC1301', `out[0] = x${' + x'.repeat(5000)};`],
  [
    'a chain of helpers',
    'TC1301',
    'f0();',
    lines(2000, (n) => `function f${n}() { f${n + 1}(); }`),
  ],
  [
    'an object that holds itself',
    'TC1301',
    'console.log(comptime(() => { const o = { o: 0 }; o.o = o; return o; }));',
  ],
  [
    'helpers that double',
    'TC1302',
    'f0(out);',
    lines(40, (n) => `function f${n}(o) { f${n + 1}(o); f${n + 1}(o); }`) +
      'function f40(o) { o[0]++; }',
  ],
  [
    'types that double',
    'TC1302',
    'local<T0>(1);',
    lines(40, (n) => `interface T${n} { a: T${n + 1}; b: T${n + 1} }`) + 'type T40 = f32;',
  ],
  [
    'a template that never ends',
    'TC1303',
    '',
    '/** @kernel */ const t = (n: number) => n < 0 ? () => {} : t(n + 1); t(0);',
  ],
  ['endless compile-time code', 'TC1304', 'comptime(() => { for (;;); });'],
  ['a huge array', 'TC1304', 'comptime(() => new Float32Array(1e9));'],
  ['a string that doubles', 'TC1304', "comptime(() => { for (let s = 'a'; ; ) s += s; });"],
  ['a huge bigint', 'TC1304', 'comptime(() => 7n ** 10000000000n);'],
  ['an array that grows', 'TC1304', 'comptime(() => { for (const a = []; ; ) a.push({ a }); });'],
  [
    'an array that doubles',
    'TC1304',
    'comptime(() => { for (let a = [1]; ; ) a = [...a, ...a]; });',
  ],
  [
    'choices that double',
    'TC1302',
    `const p0 = out, q0 = ints;
    ${lines(40, (k) => `const p${k + 1} = n ? p${k} : q${k}, q${k + 1} = n ? q${k} : p${k};`)}
    const last: Global<f32> = p40;`,
  ],
  [
    'a queue that is filled from its front',
    'TC1304',
    'comptime(() => { for (const a = []; ; ) a.unshift(0); });',
  ],
  ['a long sort', 'TC1302', 'new Float32Array(4000).sort();'],
  ['private arrays', 'TC1305', lines(3, () => 'new Float64Array(4096);')],
  ['local arrays', 'TC1306', lines(3, () => 'local<f64>(16384);')],
];

test('past a limit, the refusal needs no more than 512 MB', { timeout: 600_000 }, () => {
  const program = join(packageFolder, '.cache/print-codes.mjs');
  buildSync({
    entryPoints: [join(packageFolder, 'test/frontend/print-codes.ts')],
    outfile: program,
    bundle: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
  });
  const input = JSON.stringify(PAST_A_LIMIT.map(([, , body, outside]) => inKernel(body, outside)));
  const output = execFileSync(process.execPath, ['--max-old-space-size=512', program], {
    input,
    encoding: 'utf8',
    timeout: 590_000,
  });
  const found = JSON.parse(output) as string[][];
  expect(PAST_A_LIMIT.map(([what], at) => [what, found[at]])).toEqual(
    PAST_A_LIMIT.map(([what, code]) => [what, [code]]),
  );
});

test('code well within the limits compiles', () => {
  expect(analyse(inKernel(`out[0] = x${' + x'.repeat(500)};`)).codes).toEqual([]);
  const table = 'const T = Float32Array.from({ length: 16384 }, (_, i) => Math.sin(i / 100));';
  expect(
    analyse(
      inKernel(
        lines(100, (k) => `out[${k}] = T[n + ${k}];`),
        table,
      ),
    ).codes,
  ).toEqual([]);
});

test('a variable that is given copies of its own array settles', () => {
  const body = `let a = new Int32Array(4), b = new Int32Array(4);
    if (n) a = a.slice();
    for (let i = 0; i < n; i++) [a, b] = [b, a];
    if (n > 1) b = a.slice();
    for (let i = 0; i < n; i++) a = b;
    ints[0] = a[0];`;
  expect(analyse(inKernel(body)).codes).toEqual([]);
});
