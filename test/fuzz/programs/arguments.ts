/** The arguments of a random program. Each depends only on the seed and on its own name. */
import type { Parameter } from '../../../packages/dsl/format.ts';
import { sampleData } from '../../builtins/image-definitions.ts';
import { localArgument } from '../../support/case.ts';
import { Random } from '../random.ts';
import { randomBuffer, randomValue } from '../values.ts';
import { SHAPES } from './generator/images.ts';
import { FIELD_ROWS, FIELDS, isInput, OWNED, SHORTEST } from './generator/memory.ts';
import type { Program } from './generator/program.ts';
import { PARAMETERS } from './generator/texts.ts';

/** The buffer that each of these sometimes is, and how often. */
const ALIASES: Record<string, [other: string, share: number]> = {
  alias: ['out', 0.7],
  ys: ['xs', 0.3],
};

const volume = (sizes: readonly number[]): number => sizes.reduce((all, size) => all * size);

function lengthOf(random: Random, { shape, faulty, choices }: Program, name: string): number {
  const total = volume(shape.range);
  if (name === 'few') return 1 + random.below(4);
  // A thread keeps its own copy of a short table of counters, and not of a long one.
  if (name.startsWith('bins')) return random.pick([8, 8, 8, 8, 300, 4100]);
  if (name in FIELDS)
    return faulty && random.chance(0.3) ? 1 + random.below(2 * total) : FIELD_ROWS * total + 8;
  if (isInput(name)) return SHORTEST + random.pick([0, 0, 1, 3, 16, 37]);
  const holdsVectors = name === 'outComponents' || name === 'outPacked';
  return total * OWNED * (holdsVectors ? choices.width + Number(choices.width === 3) : 1);
}

function imageOf({ shape: { range }, choices }: Program, name: string): unknown {
  const { shape, format } = choices.image;
  const { length } = SHAPES[shape].sides;
  const rows = volume(range) / range[0]!;
  const size = name === 'picture' ? [5, 3, 4] : length > 1 ? [range[0]!, rows, 2] : [volume(range)];
  return sampleData(shape, format, size.slice(0, length));
}

export function argumentsOf(program: Program, params: readonly Parameter[]): unknown[] {
  const made = new Map<string, unknown>();
  const make = (param: Parameter): unknown => {
    const { name, kind, type, image } = param;
    const random = new Random(
      Math.imul(program.seed, 7919) + Object.keys(PARAMETERS).indexOf(name),
    );
    const [other, share] = ALIASES[name] ?? [];
    if (other && random.chance(share!)) return once({ ...param, name: other });
    if (name === 'm') return random.below(6);
    // Sums of small whole numbers are exact in any order.
    if (name === 'binsF') return new Float32Array(8).fill(7);
    if (kind === 'value') return randomValue(random, type);
    if (kind === 'local') return localArgument(volume(program.shape.group!));
    return image
      ? imageOf(program, name)
      : randomBuffer(random, type, lengthOf(random, program, name));
  };
  const once = (param: Parameter): unknown => {
    if (!made.has(param.name)) made.set(param.name, make(param));
    return made.get(param.name);
  };
  return params.map(once);
}
