/** Maps of the form `x * times + plus`. Composing them is exact and associative, but not commutative. */
import type { i32 } from 'tscompute/dsl';
import { reducer, scanner } from 'tscompute/kernels';
import type { Setting } from '../setting.ts';

export interface Step {
  times: i32;
  plus: i32;
}

export const IDENTITY: Step = { times: 1, plus: 0 };

export function compose(a: Step, b: Step): Step {
  return { times: Math.imul(a.times, b.times), plus: (Math.imul(a.plus, b.times) + b.plus) | 0 };
}

/** Odd factors, so that no step is ever forgotten. */
export function steps(length: number, random: () => number): Step[] {
  return Array.from({ length }, () => ({
    times: (random() * 1e6) | 1,
    plus: (random() * 1e6) | 0,
  }));
}

/** @kernel */
const checked = () => ({
  reducer: reducer<Step>(compose, IDENTITY),
  scanner: scanner<Step>(compose, IDENTITY),
});
/** @kernel @unchecked */
const unchecked = () => checked();

export function composition({ isLlvmpipe }: Setting) {
  return isLlvmpipe ? unchecked() : checked();
}
