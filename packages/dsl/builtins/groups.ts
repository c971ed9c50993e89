/** Barriers, fences and copies that a whole group makes together. */
import type { Constant, Global } from '../memory.ts';
import { deviceOnly } from './host.ts';

/** Left out, `memory` means both kinds. */
type Ordering = (memory?: 'local' | 'global') => void;

/**
 * Waits for every work-item of the group, and makes their writes visible to each other. `'local'`
 * or `'global'` limits it to that memory.
 */
export const barrier: Ordering = /* @__PURE__ */ deviceOnly('barrier');
/** Completes this work-item's earlier reads and writes before its later ones. */
export const memFence: Ordering = /* @__PURE__ */ deviceOnly('memFence');
/** Completes this work-item's earlier reads before its later ones. */
export const readMemFence: Ordering = /* @__PURE__ */ deviceOnly('readMemFence');
/** Completes this work-item's earlier writes before its later ones. */
export const writeMemFence: Ordering = /* @__PURE__ */ deviceOnly('writeMemFence');
/**
 * Copies `count` elements between a buffer and local memory. The whole group calls it with the
 * same arguments, and then `waitGroupEvents`.
 */
export const asyncWorkGroupCopy: <T>(
  target: Global<T>,
  targetStart: number,
  source: Constant<T>,
  sourceStart: number,
  count: number,
) => void = /* @__PURE__ */ deviceOnly('asyncWorkGroupCopy');
/** `asyncWorkGroupCopy` with the buffer's elements `stride` apart. */
export const asyncWorkGroupStridedCopy: <T>(
  target: Global<T>,
  targetStart: number,
  source: Constant<T>,
  sourceStart: number,
  count: number,
  stride: number,
) => void = /* @__PURE__ */ deviceOnly('asyncWorkGroupStridedCopy');
/** Waits until all of the group's copies are complete. */
export const waitGroupEvents: () => void = /* @__PURE__ */ deviceOnly('waitGroupEvents');
/**
 * Says that elements will be read soon. It is accepted for code ported from OpenCL C, and
 * generates nothing.
 */
export const prefetch: <T>(buffer: Constant<T>, start: number, count: number) => void =
  /* @__PURE__ */ deviceOnly('prefetch');
