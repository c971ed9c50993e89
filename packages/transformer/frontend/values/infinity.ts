/** Warns where `let best = Infinity` has made a float of a variable that takes integer data. */
import type { Expression } from '../../../compiler/ir/nodes.ts';
import type { Context, Site } from '../context.ts';
import type { Value } from './value.ts';

/** Only data is suspected: counters and what is computed from them are seldom that large. */
function isLoaded(cx: Context, node: Expression): boolean {
  for (let origin: Expression | Site | undefined = node; origin && 'kind' in origin;) {
    if (origin.kind !== 'read') {
      if (origin.kind !== 'load') return false;
      return origin.address.memory.kind === 'passed';
    }
    origin = cx.origins.get(origin.variable);
  }
  return false;
}

/** `weak` is the site of the fraction that `value` is assigned to, or is to be the least of. */
export function warnOfRounding(cx: Context, weak: Site | undefined, value: Value): void {
  if (!weak?.infinite || weak.double || value.kind !== 'numeric') return;
  if ((value.scalar === 'i32' || value.scalar === 'u32') && isLoaded(cx, value.components[0]!))
    cx.warn('rounding', 'Infinity makes the variable an f32, which rounds integers above 2^24.');
}
