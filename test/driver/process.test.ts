/** Garbage collection, leaks and exits, in a CommonJS bundle that lies outside the project. */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { esbuildPlugin } from '../../packages/transformer/plugins/esbuild.ts';
import { cudaEnvironment } from '../cuda/toolkit.ts';
import { locate, requires, type Need } from '../support/availability.ts';
import type { Scenario } from './scenarios.ts';

const folder = mkdtempSync(join(tmpdir(), 'tscompute-'));
const outfile = join(folder, 'scenarios.cjs');
afterAll(() => rmSync(folder, { recursive: true }));

beforeAll(async () => {
  const entryPoints = [join(import.meta.dirname, 'scenarios.ts')];
  const plugins = [esbuildPlugin({ targets: ['opencl-c', 'cuda', 'wasm', 'js'] })];
  await build({ entryPoints, outfile, plugins, bundle: true, platform: 'node', minify: true });
});

const NEEDS: Record<string, Need[]> = { opencl: ['PoCL'], cuda: ['nvcc', 'g++'] };

describe.each(['opencl', 'cuda', 'wasm', 'js'])('%s', (backend) => {
  beforeEach((context) => requires(context, ...(NEEDS[backend] ?? [])));

  function spawn(scenario: Scenario, env = {}) {
    return spawnSync(process.execPath, ['--expose-gc', outfile, scenario, backend], {
      encoding: 'utf8',
      timeout: 150_000,
      env: {
        ...process.env,
        OCL_ICD_VENDORS: locate('PoCL'),
        POCL_MAX_PTHREAD_COUNT: '2',
        ...(backend === 'cuda' && cudaEnvironment()),
        ...env,
      },
    });
  }

  function run(scenario: Scenario) {
    const { status, stdout, stderr } = spawn(scenario);
    expect(stderr).toBe('');
    return { status, output: stdout.trim() };
  }

  const PRINTED = '100% "%d" 0 0n [ 0, 0, 0 ]';

  // The debugger is too slow for these, and its memory is the collector's own.
  if (backend !== 'js') {
    test('a collection between a launch and its end frees nothing that it needs', () => {
      expect(run('temporaries')).toEqual({ status: 0, output: '[ 42 ]' });
    });

    test('memory stays flat over a million ignored launches', () => {
      const { total, growth } = JSON.parse(run('millionLaunches').output);
      expect(total).toBe(1e6);
      // What is reachable, in MB. One pointer for each launch of the last three quarters would be 6.
      expect(growth).toBeLessThan(3);
    });

    test('the copies that ignored writes hold are bounded', () => {
      expect(run('ignoredWrites').output).toBe('true 100');
    });

    test('dropped buffers make room, and held ones end in a clear error', () => {
      expect(run('droppedBuffers').output).toMatch(/^6 RangeError: .* is out of memory: .* 7$/);
    });
  }

  if (backend in NEEDS) {
    test('the runtime is not unloaded under its threads as the process ends', () => {
      // glibc then logs each library that it loads or unloads.
      const { stderr } = spawn('idle', { LD_DEBUG: 'files' });
      expect(stderr).toMatch(/(libOpenCL|libcuda|stand-in)\.so.*generating link map/);
      expect(
        stderr.match(/(libOpenCL|libcuda|stand-in)\.so.*destroying link map/)?.[0],
      ).toBeUndefined();
    });
  }

  test('an idle device does not keep the process alive', () => {
    expect(run('idle')).toEqual({ status: 0, output: 'done' });
  });

  test('work that nobody awaits ends before the process does', () => {
    expect(run('endWithWork')).toEqual({ status: 0, output: PRINTED });
  });

  test('process.exit loses no prints', () => {
    expect(run('exitWithPrints')).toEqual({ status: 3, output: `${PRINTED}\n${PRINTED}` });
  });

  test('process.exit does not wait for a kernel that never ends', () => {
    expect(run('exitWithEndlessWork')).toEqual({ status: 3, output: 'last words' });
  });

  test('process.exit waits one second for the prints of a kernel that never ends', () => {
    expect(run('exitWithEndlessPrinter')).toEqual({ status: 3, output: 'set\nwaited true' });
  });

  test('a full queue does not keep the host from what its first command waits for', () => {
    expect(run('behindTheHost')).toEqual({ status: 0, output: '9000' });
  });
});
