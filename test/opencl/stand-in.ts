/** Builds stand-in.c and puts it in place of the OpenCL library, for the tests of one file. */
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openDevice, type Device } from 'tscompute/driver';
import { i32 } from 'tscompute/dsl';
import * as cl from 'tscompute/opencl';
import { afterAll, afterEach, beforeEach, expect, vi } from 'vitest';
import { loadKoffi } from '../../packages/driver/koffi.ts';
import { add } from '../driver/kernels.ts';
import { findProgram, skipFor } from '../support/availability.ts';
import { INCLUDE } from './headers.ts';

function build(folder: string) {
  const path = join(folder, 'stand-in.so');
  const source = join(import.meta.dirname, 'stand-in.c');
  execFileSync('cc', [
    '-shared',
    '-fPIC',
    '-Wall',
    '-Werror',
    '-Wl,-Bsymbolic',
    '-D_GNU_SOURCE',
    source,
    '-o',
    path,
  ]);
  const library = loadKoffi().load(path);
  return {
    path,
    /** Starts afresh as a platform of a version such as 12 for OpenCL 1.2. */
    reset: library.func('void standInReset(int version)'),
    /** Makes one call fail, after `skipped` have passed. */
    fail: library.func('void standInFail(const char *name, int status, int skipped)'),
    /** Sets the execution status of all commands. */
    progress: library.func('void standInProgress(int status)'),
    /** Sets the device's type and the bits of its addresses. */
    device: library.func('void standInDevice(int type, int bits)'),
    loseDevice: library.func('void standInLoseDevice(void)'),
    trace: library.func('const char *standInTrace(void)'),
    live: library.func('int standInLive(void)'),
    misuses: library.func('int standInMisuses(void)'),
  };
}

export let standIn: ReturnType<typeof build>;

/** The calls so far that match, each with what the library noted of it. */
export function calls(pattern: RegExp): string[] {
  return (standIn.trace() as string).split('\n').filter((line) => pattern.test(line));
}

/** After each test, all is released, nothing was used after that, and no call was too new for the platform. */
export function useStandIn() {
  const folder = mkdtempSync(join(tmpdir(), 'tscompute-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  beforeEach((context) => {
    if (!findProgram('cc') || !existsSync(INCLUDE))
      skipFor(context, 'a C compiler and OpenCL headers');
    standIn ??= build(folder);
    standIn.reset(30);
    vi.stubEnv('TSCOMPUTE_OPENCL_LIBRARY', standIn.path);
  });
  afterEach(() => {
    vi.unstubAllEnvs();
    if (standIn)
      expect({ live: standIn.live(), misuses: standIn.misuses() }).toEqual({ live: 0, misuses: 0 });
  });
  return folder;
}

export const RUNNING = 1;
export const format = { order: 'R', type: 'float' } as const;
export const open = () => openDevice({ backend: 'opencl' });

/** A little of all that has an older and a newer form. */
export async function exercise(device: Device) {
  const { queue } = device;
  const xs = device.buffer(i32, 2);
  using other = device.createQueue({ outOfOrder: true });
  await queue.enqueue(add)([2])(xs, xs, 1);
  const filled = queue.fill(xs, 258);
  await other.barrier({ waitFor: [filled, other.marker({ waitFor: [filled] })] });
  cl.migrate(queue, [xs]);
  (await cl.map(queue, xs, { access: 'overwrite' })).unmap();
  cl.createImage(device, { type: 'image2d', format, width: 1, height: 1 });
  cl.createImage(device, { type: 'image3d', format, width: 1, height: 1, depth: 2 });
  cl.createSampler(device);
  cl.createKernel(await cl.buildProgram(device, ''), 'k', [i32, i32]);
  await queue.record(() => queue.enqueue(add)([2])(xs, xs, 1)).replay({ times: 2 });
  using handle = cl.handleOf(device);
  cl.unloadCompiler(handle.platform);
  return [...(await queue.read(xs))];
}
