/** What the language tests of float functions share. */
import { inspect } from 'node:util';
import type { Format } from '../math/reference-real.ts';

/** A buffer for the results, and one of all first arguments, then all second and all third ones. */
export function floatArguments(format: Format, inputs: number[][]) {
  const Floats = format === 'f32' ? Float32Array : Float64Array;
  const columns = [0, 1, 2].flatMap((position) => inputs.map((args) => args[position] ?? 0));
  return [new Floats(inputs.length), new Floats(columns)];
}

/** A `verify` that judges each distinct result once, since most runtimes agree. */
export function checkEach(
  name: string,
  inputs: number[][],
  isRight: (args: number[], actual: number) => boolean,
) {
  const accepted: number[] = [];
  return (results: ArrayLike<number>) => {
    const wrong = inputs.flatMap((args, at) => {
      const actual = results[at]!;
      if (!Object.is(accepted[at], actual) && !isRight(args, actual))
        return `${name}(${args.map((arg) => inspect(arg)).join(', ')}) is ${inspect(actual)}`;
      accepted[at] = actual;
      return [];
    });
    if (wrong.length) throw new Error(`${wrong.length} wrong:\n${wrong.slice(0, 8).join('\n')}`);
  };
}

/** PoCL compiles a kernel again for each group size, so cases that share a kernel share this. */
export const group = [1];
