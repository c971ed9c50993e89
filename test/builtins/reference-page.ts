/** Writes docs/builtins.md from the table of built-ins and the JSDoc of their declarations. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { format } from 'prettier';
import type { Builtin } from '../../packages/compiler/builtins/builtin.ts';
import { SECTIONS } from '../../packages/compiler/builtins/table.ts';

const DECLARATIONS = join(import.meta.dirname, '../../packages/dsl/builtins');

const OPENING = `# Built-in functions

Kernels can call \`Math\` and \`Number\` as JavaScript does, and the functions of OpenCL C 1.2 from \`tscompute/dsl\`. The names are OpenCL's, with \`snake_case\` turned into \`camelCase\`: \`mul_hi\` is \`mulHi\`, and \`isnan\` stays \`isnan\`. Every function runs on every device.

\`\`\`ts
import { clamp, dot, f32, f32x3, globalId, normalize, type Global } from 'tscompute/dsl';

/** @kernel */
export function shade(out: Global<f32>, normals: Global<f32x3>, light: f32x3) {
  const i = globalId.x;
  out[i] = clamp(dot(normalize(normals[i]), light), 0, 1) ** 2.2;
}
\`\`\`

- A function takes scalars or vectors of the types listed, and works on each component unless it says otherwise. Its arguments meet in one type as the operands of an operator do, and a scalar is repeated to the width of a vector.
- A function that has an out pointer in OpenCL C returns a tuple: \`const [s, c] = sincos(x)\`.
- The error is the largest allowed, in units in the last place, and is OpenCL's bound. 0 means exact, and 0.5 correctly rounded. Within the bound, devices may differ. An OpenCL device may also treat subnormal \`f32\` values as zero.
- OpenCL and CUDA devices compute the math functions themselves, and [some runtimes miss the bounds](runtimes.md#faults-of-the-runtimes). The \`wasm\` and \`js\` devices keep every bound.
- The functions also run on the host, so that a helper can be called there, except those marked "Kernels only" and those for groups and images. The host cannot see declared types. It computes floats as \`f64\`, and types integers as a kernel types literals: as \`i32\` or \`i64\`, or as unsigned if one is too large for that.

This page is generated: \`npx vitest run test/builtins/table.test.ts -u\` rewrites it.`;

const NOTES: Record<keyof typeof SECTIONS, string> = {
  JavaScript:
    'These need no import, and keep the special cases of JavaScript: `Math.round(-2.5)` is -2, and `Math.max` passes NaN on. Where integer types are listed, an integer stays one. `x ** y` is `Math.pow(x, y)`.',
  Math: 'Zeros, infinities and NaN give the results that C prescribes.',
  'Approximate math':
    "A `native` function uses the device's own approximation where it has one, with the range and error of that hardware. A `half` function is computed by the accurate one.",
  Common: '',
  Integer: 'Results have the type of the arguments, even for 8 and 16 bits.',
  Geometric: 'These take vectors of any width, and treat a scalar as a vector of one.',
  Relational:
    'A test of scalars gives a boolean. A test of vectors gives a mask: a vector of signed integers of the same size, with -1 for true and 0 for false. `f16` counts as `f32`. The host cannot tell `f64` from `f32`, so there a mask of `f64` holds numbers, not bigints.',
  Conversions:
    "`convert` takes the options `{ saturate?: boolean, rounding?: 'nearest' | 'zero' | 'up' | 'down' }`, known at compile time. The rounding is `'zero'` by default for an integer result, and `'nearest'` for a float. A float always saturates when it becomes an integer, and NaN gives 0. OpenCL's `convert_uchar4_sat_rte(v)` is `convert(u8x4, v, { saturate: true, rounding: 'nearest' })`, and `as_uint(x)` is `bitcast(u32, x)`.",
  Vectors:
    'Loads and stores are checked like any other index. `rounding` is one of the modes of `convert`.',
  Groups:
    'A barrier, a copy or a wait that only part of a group can reach is a build error. Copies have no events: `waitGroupEvents()` waits for all of them.',
  Atomics:
    'Each works on one element of `Global` or `Local` memory, gives its old value, and orders no other access. Those on 64 bits need the device feature `atomics64`.',
  Images: 'See [Images](images.md).',
};

const CLOSING = `## The rest of OpenCL C

| OpenCL C | Here |
| --- | --- |
| \`get_global_id(0)\` and the other work-item functions | \`globalId.x\`, \`localId\`, \`groupId\`, \`globalSize\`, \`groupSize\`, \`groupCount\` |
| \`get_global_offset(0)\` | \`globalId.x - groupId.x * groupSize.x - localId.x\` |
| \`get_work_dim\`, \`vec_step\` | None. An axis that a launch leaves out has size 1 |
| \`printf\` | \`console.log\` |
| \`get_image_width\` and its like | \`image.width\`. The format is part of the image's type |
| \`M_PI\` and the other constants | \`Math.PI\`, \`Infinity\`, \`NaN\` and module constants |`;

/** The JSDoc of each declaration, by the name that kernels use. */
export function summaries(): Map<string, string> {
  const documented = /\/\*\*((?:(?!\*\/)[^])*)\*\/\s*(export const|readonly) (\w+)/g;
  const found = new Map<string, string>();
  for (const file of readdirSync(DECLARATIONS)) {
    const source = readFileSync(join(DECLARATIONS, file), 'utf8');
    for (const [, text, keyword, name] of source.matchAll(documented)) {
      const summary = text!.replace(/\n \*/g, '').trim();
      if (keyword === 'export const') found.set(name!, summary);
      else if (file === 'atomic.ts') found.set(`atomic.${name}`, summary);
    }
  }
  return found;
}

function signature({ name, params }: Builtin): string {
  const names = params.map(
    (each) => `${each.rest ? '...' : ''}${each.name}${each.optional ? '?' : ''}`,
  );
  return `\`${name}(${names.join(', ')})\``;
}

function typeNames({ types }: Builtin): string {
  return types
    .join(' ')
    .replace('i8 u8 i16 u16 i32 u32 i64 u64', 'integers')
    .replace('integers f32 f64 f16', 'all')
    .replace('f32 f64', 'floats')
    .replaceAll(' ', ', ');
}

function table(builtins: readonly Builtin[], summaryOf: Map<string, string>): string {
  const columns = Object.entries<(builtin: Builtin) => string>({
    Function: signature,
    Types: typeNames,
    Error: ({ error }) => String(error ?? ''),
    Result: ({ name }) => summaryOf.get(name) ?? '',
  }).filter(([, cell]) => builtins.some(cell));
  const rows = [
    columns.map(([title]) => title),
    columns.map(() => '---'),
    ...builtins.map((builtin) => columns.map(([, cell]) => cell(builtin))),
  ];
  return rows.map((row) => `| ${row.join(' | ')} |`).join('\n');
}

export function referencePage(): Promise<string> {
  const summaryOf = summaries();
  const sections = Object.entries(SECTIONS).flatMap(([title, builtins]) => [
    `## ${title}`,
    NOTES[title as keyof typeof SECTIONS],
    table(
      builtins.filter((builtin) => !builtin.internal),
      summaryOf,
    ),
  ]);
  const text = [OPENING, ...sections, CLOSING].join('\n\n');
  return format(text, { parser: 'markdown', singleQuote: true, printWidth: 100 });
}
