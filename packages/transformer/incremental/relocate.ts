/** Gives a compiled kernel new source positions, since an edit moves all the kernels below it. */
import { moveScript } from '../../compiler/backends/js/positions.ts';
import type { CompiledKernel, Position } from '../../dsl/format.ts';

/** It keeps the file, and places that differ stay different. */
export type Move = (position: Position) => Position;

/** Gives the same object if nothing moves. */
export function relocate(kernel: CompiledKernel, move: Move): CompiledKernel {
  let hasMoved = false;
  const moveTo: Move = (from) => {
    const { file, line, column } = move(from);
    hasMoved ||= line !== from.line || column !== from.column;
    return { file, line, column };
  };
  const position = moveTo(kernel.position);
  const sites = kernel.sites.map((site) => ({ ...site, ...moveTo(site) }));
  const js = kernel.code.js?.scalar;
  const writeScript = js && moveScript(js.code, moveTo);
  if (!hasMoved) return kernel;
  const moved = writeScript && { js: { scalar: { ...js, code: writeScript() } } };
  return { ...kernel, position, sites, code: { ...kernel.code, ...moved } };
}
