/**
 * Functions whose results differ between devices. Each is stored where nothing reads it, and its
 * meaning is a test of what the device left there.
 */
import { floatDefinitions } from '../../../builtins/float-definitions.ts';
import { REFERENCES } from '../../../math/reference.ts';
import type { Form } from './tree.ts';

const SECOND_ARGUMENTS: Record<string, string> = {
  ...{ atan2: ', #', atan2pi: ', #', hypot: ', #', pow: ', #', powr: ', #' },
  ...{ pown: ', #i % 9', rootn: ', #i % 9' },
};

/** The name of each definition, with a call in which `#` is a float. */
const BOUNDED: [name: string, source: string][] = [
  ...Object.entries(REFERENCES.f32).flatMap(([name, { ulps }]): [string, string][] => {
    if (ulps === 0) return [];
    const second = SECOND_ARGUMENTS[name] ?? '';
    const prefixes = name in Math && name !== 'pow' ? ['', 'Math.'] : [''];
    return prefixes.map((prefix) => [name, `${prefix}${name}(#${second})`]);
  }),
  ...Object.entries(floatDefinitions('f32')).flatMap(([name, { ulps, arity }]) => {
    if (!ulps || name === 'Math.log') return [];
    const call = `${name}(${Array(arity).fill('#').join(', ')})`;
    return [[name, name.includes('**') ? name.replace('x', '#') : call] as [string, string]];
  }),
  ['sin', 'sincos(#)[0]'],
  ['cos', 'sincos(#)[1]'],
  ['lgamma', 'lgammaR(#)[0]'],
];

function bounded(type: 'f' | 'd', format: string): Form[] {
  return BOUNDED.map(([name, call]) => {
    const source = call.replace(/#(?!\w)/g, `#${type}`);
    const args = source.match(/#\w( % 9)?/g)!.join(', ');
    return [source, `ref.bounded('${name}', '${format}', ${args})`];
  });
}

/** From 0.5 to 1.375, where every approximation is at its best. */
const TAME = '(f32(#i & 7) * 0.125 + 0.5)';

const APPROXIMATE = Object.entries({
  ...Object.fromEntries(
    'Cos Exp Log Log2 Log10 Sin Sqrt Tan'
      .split(' ')
      .map((name) => [name, `Math.${name.toLowerCase()}(@)`]),
  ),
  Exp2: '2 ** @',
  Exp10: '10 ** @',
  Powr: '@ ** @',
  Rsqrt: '@ ** -0.5',
  Divide: '@ / @',
  Recip: '1 / @',
}).flatMap(([name, formula]) =>
  ['native', 'half'].map((prefix): Form => [
    `${prefix}${name}(${formula.match(/@/g)!.join(', ').replace(/@/g, TAME)})`,
    `ref.near(${formula.replace(/@/g, TAME)}, { ulps: 8192, absolute: 2 ** -10 })`,
  ]),
);

const POINT = 'f32x3(i8(#i), x, 0.5)';

const LENGTHS: [calls: string[], formula: string, ulps: number][] = [
  [['length(@)', 'fastLength(@)'], 'Math.hypot(...@)', 4.25],
  [['distance(@, 1)', 'fastDistance(@, 1)'], 'Math.hypot(...@.map((part) => part - 1))', 8.5],
  [['normalize(@).z', 'fastNormalize(@).z'], '0.5 / Math.hypot(...@)', 5],
];

const GEOMETRIC = LENGTHS.flatMap(([calls, formula, ulps]) =>
  calls.map((call): Form => [
    call.replace('@', POINT),
    `ref.near(${formula.replace('@', POINT)}, { ulps: ${ulps} })`,
  ]),
);

/** By the buffer that takes them. */
export const INEXACT = {
  nearF: [...bounded('f', 'f32'), ...APPROXIMATE, ...GEOMETRIC],
  nearD: bounded('d', 'f64'),
};
