import { inspect } from 'node:util';
import { afterAll, describe, test } from 'vitest';
import { writeSpirv } from '../../packages/compiler/backends/spirv/index.ts';
import { validate } from '../../packages/compiler/ir/validate.ts';
import type { CompileOptions } from '../../packages/compiler/options.ts';
import { FORMAT_VERSION, type CompiledKernel } from '../../packages/dsl/format.ts';
import { requires } from '../support/availability.ts';
import { RuntimeProcess } from '../support/runtime-process.ts';
import { RUNTIMES } from '../support/runtimes.ts';
import { validateSpirv } from '../support/spirv-tools.ts';
import { everyInstruction, PAIRS } from './instructions.ts';

const WIDTHS = [1, 2, 4, 8, 16].map((lanes) => {
  const { kernel, tables } = everyInstruction(lanes);
  validate(kernel, 'the test');
  const entry = { ...writeSpirv(kernel, {} as CompileOptions), ...kernel.mapped! };
  const compiled: CompiledKernel = {
    tscompute: 'kernel',
    format: FORMAT_VERSION,
    name: kernel.name,
    position: kernel.span,
    params: kernel.params,
    features: ['f64'],
    usesGroups: true,
    sites: [],
    code: { spirv: { scalar: entry } },
  };
  return { lanes, tables, entry, compiled };
});

test.for(WIDTHS)('every instruction on $lanes lanes passes spirv-val', ({ entry }, context) => {
  requires(context, 'spirv-tools');
  context.expect(() => validateSpirv(entry.code)).not.toThrow();
});

// Clover vectorises across threads itself, and takes minutes to build this many wide instructions.
describe.for([
  { name: 'clover', widest: 2 },
  { name: 'pocl-spirv', widest: 16 },
])('$name', ({ name, widest }) => {
  const runtime = RUNTIMES.find((each) => each.name === name)!;
  const child = new RuntimeProcess(runtime);
  afterAll(() => child.close());

  const widths = WIDTHS.filter(({ lanes }) => lanes <= widest);
  test.for(widths)('runs every instruction on $lanes lanes', async (width, context) => {
    requires(context, ...runtime.needs!);
    const { lanes, tables, compiled } = width;
    const { buffers, error, stderr } = await child.run({
      kernel: JSON.stringify(compiled),
      range: [PAIRS / lanes],
      options: { group: [1] },
      args: tables.map((_, buffer) => ({ buffer })),
      buffers: tables.map(({ scalar, rows, values }) => ({
        type: { kind: 'scalar', scalar },
        values: values.map((value, n) => {
          if (['left', 'right'].includes(rows[Math.floor(n / PAIRS)]!)) return value;
          return typeof value === 'boolean' ? !value : typeof value === 'bigint' ? 99n : 99;
        }),
      })),
    });
    context.expect(error, stderr).toBeUndefined();
    const wrong = tables.flatMap(({ scalar, rows, values }, buffer) =>
      values.flatMap((value, n) => {
        const got = buffers![buffer]![n];
        const place = `${rows[Math.floor(n / PAIRS)]} (${scalar}), pair ${n % PAIRS}`;
        return Object.is(got, value) ? [] : `${place}: ${inspect(got)}, not ${inspect(value)}`;
      }),
    );
    context.expect(wrong).toEqual([]);
  });
});
