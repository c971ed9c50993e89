import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { BROKEN, DSL, FILL } from '../build/tree.ts';
import { findProgram, locate, requires, skipFor } from '../support/availability.ts';
import { bin, installed, output, project, run, seven, shown } from './app.ts';

function tscompute(root: string, args: string, env?: Record<string, string>) {
  return run(root, bin(seven, 'tscompute'), args.split(' ').filter(Boolean), env);
}

const KERNELS = `${FILL}
import type { f32x3, i32, u8 } from 'tscompute/dsl';
/** @kernel */ export function saxpy(res: Global<f32>, alpha: f32, x: Global<f32>, y: Global<f32>) {
  res[globalId.x] = alpha * x[globalId.x] + y[globalId.x];
}
/** @kernel */ export function pick(out: Global<f32>, from: Global<{ tag: u8; at: f32x3 }>, order: Global<i32>) {
  out[globalId.x] = from[order[globalId.x]].at.y;
}
export const Saxpy = fill((i) => i);`;

test('help and version', async () => {
  expect(await output(tscompute(seven, '--help'))).toMatch(/run FILE[^]*check[^]*build[^]*devices/);
  expect(await output(tscompute(seven, 'build x.ts -h'))).toContain('--out DIR');
  expect(await output(tscompute(seven, '--version'))).toBe(`${manifest.version}\n`);
});

test.each([
  ['', 'Usage: tscompute'],
  ['constructor', `'constructor' is not a command`],
  ['app.ts', 'To run it: tscompute run app.ts'],
  ['run OLD.TS', 'Rename OLD.TS'],
  ['run missing.ts', 'There is no file missing.ts'],
  ['devices --jsno', `Unknown option '--jsno'`],
  ['check missing', 'There is no file or folder missing'],
  ['build . --out x --target metal', `Unknown target 'metal'`],
  ['build .', '--out DIR'],
])('`tscompute %s` is refused', async (args, message) => {
  expect(await tscompute(project(seven, { 'OLD.TS': '' }), args)).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

test('run passes on arguments and the exit code', async () => {
  const root = project(seven, {
    'app.ts': 'console.log(...process.argv.slice(2) as string[]); process.exitCode = 7;',
  });
  expect(await tscompute(root, 'run app.ts --help b')).toEqual({
    status: 7,
    stdout: '--help b\n',
    stderr: '',
  });
});

describe('check', () => {
  test('exits with 1 on an error, in plain text or JSON', async () => {
    const root = project(seven, {
      'src/broken.ts': BROKEN,
      'good.ts': `${FILL} fill((i) => i);`,
      'node_modules/x/a.ts': BROKEN,
    });
    const text = await tscompute(root, 'check', { FORCE_COLOR: '', NO_COLOR: '' });
    expect(text).toMatchObject({ status: 1, stdout: '1 kernel compiled, 1 error, 0 warnings.\n' });
    expect(text.stderr).toMatch(/src\/broken\.ts:3:\d+:\n.*Math\.random/);
    expect(text.stderr).not.toContain('\x1b');
    const json = await tscompute(root, 'check src --json');
    expect(json).toMatchObject({ status: 1, stderr: '' });
    expect(JSON.parse(json.stdout).diagnostics).toMatchObject([
      { severity: 'error', span: { file: 'src/broken.ts', line: 3, column: 12 } },
    ]);
  });

  test('--explain names the widened kernels, the gathers and the checks', async () => {
    const explained = await output(
      tscompute(project(seven, { 'k.ts': KERNELS }), 'check --explain'),
    );
    const [saxpy, pick] = explained.split('\n\n');
    expect(saxpy).toMatch(/^saxpy \(k\.ts:5:\d+\)\n/);
    expect(saxpy).toMatch(/widened .*\[[^]*No access is a gather/);
    expect(pick).toMatch(/gather +k\.ts:9:/);
    expect(pick).toMatch(/check +k\.ts:9:/);
  });

  test('names a target that refuses a kernel, and spares the inside of an installed template', async () => {
    const root = project(seven, {
      'k.ts': `${DSL} import { barrier, local } from 'tscompute/dsl'; import { reducer } from 'tscompute/kernels';
      /** @kernel */ export function hoard(out: Global<f32>) {
        const tile = local<f32>(14000);
        tile[globalId.x] = 1;
        barrier();
        out[globalId.x] = tile[0];
      }
      export const product = reducer<f32>((a, b) => a * b, 1);`,
    });
    expect(await output(tscompute(root, 'check -t cuda'))).toMatch(
      /^hoard cannot run as cuda: .*56000 bytes/,
    );
    const explained = await output(tscompute(root, 'check -t wasm --explain'));
    expect(explained).toMatch(/widened .*node_modules[^]*--json also lists/);
    expect(explained).not.toMatch(/check .*node_modules/);
  });
});

describe('build', () => {
  test('writes files that a Python program can launch', async (context) => {
    const root = project(seven, { 'k.ts': KERNELS });
    const { kernels } = await shown(
      tscompute(root, 'build k.ts --target opencl-c,spirv,wasm --out out --json'),
    );
    const read = (name: string) => readFileSync(join(root, 'out', name));
    const endings = ['.cl', '.cpu.cl', '.spv', '.cpu.spv', '.wasm', '.json'];
    expect(kernels[0]).toEqual({
      name: 'saxpy',
      files: endings.map((ending) => `out/saxpy${ending}`),
    });
    expect(readdirSync(join(root, 'out'))).toContain('Saxpy-2.json');
    expect(read('saxpy.spv').readUInt32LE(0)).toBe(0x07230203);
    expect(read('saxpy.wasm').subarray(0, 4).toString()).toBe('\0asm');
    // OpenCL aligns a float3 as it does a float4.
    expect(JSON.parse(read('pick.json').toString()).params[1].type).toMatchObject({
      size: 32,
      fields: [
        { name: 'tag', offset: 0 },
        { name: 'at', offset: 16 },
      ],
    });

    requires(context, 'PoCL');
    if (!findProgram('python3')) skipFor(context, 'python3');
    const launch = (range: string) =>
      run(
        root,
        'python3',
        [
          join(installed.repository, 'examples/host.py'),
          'out/saxpy.json',
          range,
          '[0,0,0]',
          '2',
          '[1,2,3]',
          '[4,5,6]',
        ],
        {
          OCL_ICD_VENDORS: locate('PoCL')!,
        },
      );
    expect((await shown(launch('3'))).res).toEqual([6, 9, 12]);
    expect((await launch('4')).stderr).toBe('A check failed at k.ts:6, for index 3\n');
  });

  test.each([
    ['an error', `${KERNELS}\n${BROKEN.replace(DSL, '')}`, 'Math.random'],
    ['no kernel', FILL, 'Found no kernel'],
  ])('writes nothing for a file with %s', async (_, source, message) => {
    const root = project(seven, { 'k.ts': source });
    expect(await tscompute(root, 'build k.ts -o out')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(message),
    });
    expect(existsSync(join(root, 'out'))).toBe(false);
  });
});

test('devices marks the default, and says how to get a runtime that is missing', async () => {
  const root = project(seven, {});
  const env = { OCL_ICD_VENDORS: root, TSCOMPUTE_DEVICE: 'wasm' };
  const { devices, missing } = await shown(tscompute(root, 'devices --json', env));
  expect(devices).toContainEqual(expect.objectContaining({ backend: 'wasm', default: true }));
  expect(devices).toContainEqual(expect.objectContaining({ backend: 'js', default: false }));
  expect(missing).toContainEqual({ backend: 'opencl', reason: expect.stringMatching(/install/i) });
  expect(await output(tscompute(root, 'devices', env))).toMatch(
    /^\* +wasm +cpu[^]*No opencl device: .*/m,
  );
});
