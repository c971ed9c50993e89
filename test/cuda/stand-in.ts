/** The controls of the stand-in, for the tests of one file. */
import { afterEach, beforeEach, expect, vi } from 'vitest';
import { loadKoffi } from '../../packages/driver/koffi.ts';
import { requires } from '../support/availability.ts';
import { standInLibrary } from './toolkit.ts';

function load() {
  const path = standInLibrary();
  const library = loadKoffi().load(path);
  return {
    path,
    reset: library.func('void standInReset(void)'),
    setAttribute: library.func('void standInSetAttribute(int code, int value)'),
    setVersion: library.func('void standInSetVersion(int version)'),
    /** Makes one call fail, after `skipped` have passed. */
    fail: library.func('void standInFail(const char *symbol, int status, int skipped)'),
    loseContext: library.func('void standInLoseContext(int device, int status)'),
    /** Holds back all commands until it is called again, or a call has to wait for one. */
    hold: library.func('void standInHold(bool isHeld)'),
    stalls: library.func('int standInStalls(void)'),
    /** The CUDA C to run in place of real PTX or a real cubin. */
    twin: library.func('void standInTwin(const char *source)'),
    compilations: library.func('int standInCompilations(void)'),
    live: library.func('int standInLive(void)'),
    refusals: library.func('const char *standInRefusals(void)'),
  };
}

export let standIn: ReturnType<typeof load>;

/** After each test, all is released and the stand-in has refused nothing. */
export function useStandIn({ expectsMisuse = false } = {}) {
  beforeEach((context) => {
    requires(context, 'nvcc', 'g++');
    standIn ??= load();
    standIn.reset();
    vi.stubEnv('TSCOMPUTE_CUDA_LIBRARY', standIn.path);
    vi.stubEnv('TSCOMPUTE_NVRTC_LIBRARY', standIn.path);
    if (expectsMisuse) return;
    const live = standIn.live();
    return () =>
      expect({ live: standIn.live(), refusals: standIn.refusals() }).toEqual({
        live,
        refusals: '',
      });
  });
  afterEach(() => void vi.unstubAllEnvs());
}
