/** What only the wasm device has: its workers and its one memory. The contract suite has the rest. */
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest';
import { addressOf } from '../../packages/compiler/ir/address.ts';
import * as ir from '../../packages/compiler/ir/expressions.ts';
import { openDevice } from '../../packages/driver/index.ts';
import { i32 } from 'tscompute/dsl';
import { seeded } from '../support/case.ts';
import { handBuilt } from './hand-built.ts';

vi.setConfig({ testTimeout: 60_000 });

const thread = ir.threadId('global', 0);
const KERNELS = {
  increment: handBuilt(['i32'], (b, counts) => {
    const address = addressOf(counts, thread);
    b.store(address, ir.binary('add', ir.load(address), 1));
  }),
  awaitFlag: handBuilt(['i32'], (b, flag) =>
    b.loop('spin', (label) => {
      const result = { name: 'seen', type: thread.type };
      const address = addressOf(flag, ir.int(0));
      b.emit({ kind: 'atomic', op: 'load', type: result.type, address, args: [], result });
      b.breakUnless(ir.compare('eq', ir.read(result), 0), label);
    }),
  ),
  crash: handBuilt(['i32'], (b, out) => b.store(addressOf(out, ir.int(2 ** 29)), thread)),
  lastBytes: handBuilt(['u8'], (b, bytes) =>
    b.if(ir.compare('eq', thread, 0), () => {
      const address = addressOf(bytes, ir.int(48));
      b.store(address, ir.binary('mul', ir.load(address, 16), 5));
    }),
  ),
};

const folder = mkdtempSync(join(tmpdir(), 'tscompute-wasm-'));
const FILES = { esm: join(folder, 'app.mjs'), cjs: join(folder, 'app.cjs') };
afterAll(() => rmSync(folder, { recursive: true }));
afterEach(() => void vi.unstubAllEnvs());

// The folder has no node_modules, so koffi cannot load there.
beforeAll(() =>
  Promise.all(
    (['esm', 'cjs'] as const).map((format) =>
      build({
        entryPoints: [join(import.meta.dirname, 'scenarios.ts')],
        outfile: FILES[format],
        define: { KERNELS: JSON.stringify(KERNELS) },
        bundle: true,
        platform: 'node',
        target: 'node20',
        format,
        minify: true,
        keepNames: true,
        logLevel: 'error',
      }),
    ),
  ),
);

async function run(scenario: string, { file = FILES.esm, flags = [] as string[] } = {}) {
  const env = { TSCOMPUTE_THREADS: '3' };
  const options = { env, timeout: 50_000 };
  const { stdout } = await promisify(execFile)(
    process.execPath,
    [...flags, file, scenario],
    options,
  );
  return JSON.parse(stdout);
}

test.each(['esm', 'cjs'])('runs from a minified %s bundle, also in a worker', async (format) => {
  expect(await run('large', { file: FILES[format] })).toBe(true);
  expect(await run('inWorker', { file: FILES[format] })).toBe(true);
});

test('is the default where koffi cannot load', async () => {
  expect(await run('backend')).toBe('wasm');
});

test('small launches start no worker', async () => {
  expect(await run('small')).toEqual({ count: 30_000, workers: 0 });
});

test('awaiting small launches in a loop lets timers fire', async () => {
  expect(await run('awaitedForever')).toBe(0);
});

test('one endless work-item of a kernel that has always been quick lets timers fire', async () => {
  expect(await run('cheapThenEndless')).toBe('done');
});

test('transfers of every size keep their place behind a long launch', async () => {
  expect(await run('behindLongLaunch')).toEqual([1007, 3, 7, 2 ** 21 - 2, 2 ** 21 - 1]);
});

test('a read into an array that is given away meanwhile fails, and no other command', async () => {
  const detached = expect.stringContaining('detached');
  expect(await run('arraysGivenAway')).toEqual([detached, detached, detached, true]);
});

const STOPPED = expect.stringContaining('A worker thread of the wasm device stopped');

test('a worker that dies fails the launch under way and no other', async () => {
  expect(await run('workerDies')).toEqual([STOPPED, 'done', 42, true]);
  expect(await run('workerDiesWhileBlocked')).toEqual([STOPPED, 20_000]);
  expect(await run('idleWorkerDies')).toBe(true);
});

test('closing finishes the work in flight, and ends the workers', async () => {
  expect(await run('closeInFlight')).toEqual(['done', 1, [-1, -1, -1]]);
});

test('a trap fails its launch alone, on either thread', async () => {
  const crashed = expect.stringMatching(/^Kernel handBuilt crashed .*out of bounds/);
  expect(await run('crashes')).toEqual([crashed, crashed, true]);
});

test('addresses above 2 GiB work, and running out of memory harms no buffer', async () => {
  const refusal = expect.stringContaining('out of memory');
  expect(await run('wholeMemory')).toEqual([refusal, [3, 75], [3, 75]]);
});

test('says so when the process may not start workers', async () => {
  const permission = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission';
  const flags = [permission, '--allow-fs-read=*'];
  await expect(run('large', { flags })).rejects.toThrow('cannot start a worker thread');
});

test('a damaged module fails by name, and the device carries on', async () => {
  await using device = await openDevice({ backend: 'wasm' });
  const damaged = structuredClone(KERNELS.increment);
  damaged.code.wasm.cpu.code = damaged.code.wasm.cpu.code.slice(0, 200);
  const counts = device.buffer(i32, 1);
  await expect(device.queue.enqueue(damaged)([1])(counts)).rejects.toThrow(
    'Kernel handBuilt did not load on WebAssembly SIMD',
  );
  device.queue.enqueue(KERNELS.increment)([1])(counts);
  expect(await device.queue.read(counts, [])).toEqual([1]);
});

test('chunks cover three dimensions exactly once', async () => {
  const [width, height, depth] = [131, 101, 97];
  const kernel = handBuilt(['i32'], (b, counts) => {
    const row = ir.binary(
      'add',
      ir.binary('mul', ir.threadId('global', 2), height),
      ir.threadId('global', 1),
    );
    const address = addressOf(counts, ir.binary('add', ir.binary('mul', row, width), thread));
    b.store(address, ir.binary('add', ir.load(address), 1));
  });
  await using device = await openDevice({ backend: 'wasm' });
  const counts = device.buffer(i32, width * height * depth);
  for (let round = 0; round < 3; round++)
    await device.queue.enqueue(kernel)([width, height, depth])(counts);
  expect(new Set(await device.queue.read(counts))).toEqual(new Set([3]));
});

test('random commands on two queues, while the memory grows, agree with plain arrays', async () => {
  vi.stubEnv('TSCOMPUTE_THREADS', '3');
  await using device = await openDevice({ backend: 'wasm' });
  const random = seeded(7);
  const below = (limit) => Math.floor(random() * limit);
  const fresh = () => ({ buffer: device.buffer(i32, 2 ** 21), model: new Int32Array(2 ** 21) });
  const sides = [device.queue, device.createQueue()].map((queue) => ({
    queue,
    pair: [fresh(), fresh()],
  }));
  const checks: Promise<boolean>[] = [];
  for (let step = 0; step < 1500; step++) {
    const { queue, pair } = sides[below(2)];
    if (step % 300 === 0) pair[0] = fresh();
    const [one, other] = below(2) ? pair : pair.toReversed();
    const start = below(8);
    const end = start + Math.ceil(2 ** (random() * 20.9));
    const [part, model] = [one.buffer.subarray(start, end), one.model.subarray(start, end)];
    [
      () => {
        queue.enqueue(KERNELS.increment)([end - start])(part);
        for (let at = 0; at < model.length; at++) model[at]++;
      },
      () => queue.write(part, model.fill(step)),
      () => queue.fill(part, model.fill(-step)[0]),
      () => {
        queue.copy(part, other.buffer);
        other.model.set(model);
      },
      () => {
        const expected = Buffer.from(model.slice().buffer);
        checks.push(queue.read(part).then((got) => expected.equals(Buffer.from(got.buffer))));
      },
    ][below(5)]();
    if (random() < 0.02) await queue.finish();
  }
  expect(new Set(await Promise.all(checks))).toEqual(new Set([true]));
});

test('refuses a thread count that is not one', async () => {
  vi.stubEnv('TSCOMPUTE_THREADS', 'many');
  await expect(openDevice({ backend: 'wasm' })).rejects.toThrow('TSCOMPUTE_THREADS must be');
});
