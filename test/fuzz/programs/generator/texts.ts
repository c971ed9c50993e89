/** Turns a program into the module that is compiled, and the JavaScript that it means. */
import * as dsl from '../../../../packages/dsl/index.ts';
import { SHAPES } from './images.ts';
import { FIELDS, INPUTS, OUTPUTS, SPECIAL_OUTPUTS } from './memory.ts';
import type { Program } from './program.ts';
import { PRELUDE } from './sugar.ts';
import { block, leaf, sidesOf, toJavaScript, toTypeScript } from './tree.ts';

const BUFFERS = {
  ...Object.fromEntries(
    Object.entries({ ...OUTPUTS, ...INPUTS, ...FIELDS }).map(([name, [, type]]) => [name, type]),
  ),
  ...SPECIAL_OUTPUTS,
  ...{ bodies: 'Body', components: 'INTEGER', few: 'i32', board: 'i32' },
  ...{ bins: 'i32', binsU: 'u32', binsL: 'i64', binsF: 'f32' },
};

/** A kernel takes those of these that it uses. */
export const PARAMETERS: Record<string, string> = {
  ...Object.fromEntries(Object.entries(BUFFERS).map(([name, type]) => [name, `Global<${type}>`])),
  ...{ shorts: 'Constant<i16>', rs: 'Constant<FLOATS>', passedTile: 'Local<i32>' },
  ...{ picture: 'IMAGE', canvas: 'IMAGE', body: 'Body', givenT: 'INTEGERS', givenR: 'FLOATS' },
  ...{ m: 'i32', n: 'i32', tiny: 'i8', natural: 'u32', huge: 'i64', enabled: 'boolean' },
  ...{ gain: 'f32', coarse: 'f16', precise: 'f64' },
};

const EXPORTS = [
  ...Object.keys(dsl),
  ...['Global', 'Constant', 'Local', 'FixedArray'],
  ...Object.values(SHAPES).map(({ name }) => name),
];

export interface Texts {
  readonly typeScript: string;
  /** The body of a function that returns the kernel. */
  readonly javaScript: string;
}

const wordsOf = (text: string): Set<string> => new Set(text.match(/\w+/g));

export function textsOf({ tree, choices }: Program): Texts {
  const { integer, float, width, image } = choices;
  const lanes = width > 1 ? `x${width}` : '';
  const used = wordsOf(toTypeScript(tree));
  const parameters = Object.keys(PARAMETERS).filter((name) => used.has(name));
  const declared = parameters.map((name) => `${name}: ${PARAMETERS[name]}`).join(', ');
  const typed = used.has('Word') ? declared.replace(/\bi32\b/g, 'Word') : declared;
  const names: Record<string, string> = {
    INTEGER: integer,
    INTEGERS: integer + lanes,
    FLOATS: float + lanes,
    IMAGE: `${SHAPES[image.shape].name}<'${image.format}'>`,
  };
  const spelled = (text: string, list: string): string =>
    text.replace('PARAMETERS', list).replace(/\b[A-Z]{5,}\b/g, (word) => names[word] ?? word);

  const prelude = Object.entries(PRELUDE)
    .filter(([name]) => used.has(name) || typed.includes(name))
    .map(([, form]) => leaf('statement', ...sidesOf(form)));
  const whole = block([...prelude, tree]);
  const source = spelled(toTypeScript(whole), typed);
  const words = wordsOf(source);
  const imported = EXPORTS.filter((name) => words.has(name));
  return {
    typeScript: `${source}import { ${imported.join(', ')} } from 'tscompute/dsl';`,
    javaScript: spelled(toJavaScript(whole), parameters.join(', ')),
  };
}
