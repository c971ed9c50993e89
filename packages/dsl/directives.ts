/** Calls that the front end acts on while it compiles. */
import type { ElementType } from './data-type.ts';
import { kernelOnly } from './kernel-only.ts';

/** Computes a value at build time. */
export function comptime<T>(compute: () => T): T {
  return compute();
}

/** The element type of a struct. The build replaces the call with its description. */
export function layoutOf<T>(): ElementType<T> {
  throw new Error(
    "layoutOf<T>() is filled in at build time, but this file was not compiled by tscompute. Add the plugin from 'tscompute/esbuild' or 'tscompute/vite', or run with `node --import tscompute/register`.",
  );
}

/** Fixes the kernel's group size. A launch uses it by default and refuses any other. */
export const requireGroupSize: (x: number, y?: number, z?: number) => void = () =>
  kernelOnly('requireGroupSize()');

/** Fails the launch with a `KernelError` unless `condition` holds. `message` is literal text. */
export function assert(condition: unknown, message?: string): void {
  if (!condition) throw new Error(message ?? 'Assertion failed.');
}
