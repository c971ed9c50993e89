/** Builds stand-in.c and puts it in place of the OpenCL library, for the tests of one file. */
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeEach, expect, vi } from 'vitest';
import { loadKoffi } from '../../packages/driver/koffi.ts';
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
