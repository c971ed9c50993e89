import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { requires } from '../support/availability.ts';
import { checkCase } from '../support/check-case.ts';
import { loadCases } from '../support/load-cases.ts';
import { RuntimeProcess } from '../support/runtime-process.ts';
import { RUNTIMES } from '../support/runtimes.ts';

const [cases] = await loadCases([join(import.meta.dirname, 'wrong-cases.ts')], {
  targets: ['js', 'opencl-c'],
});
if (!Array.isArray(cases)) throw cases;

describe.for(RUNTIMES.filter(({ name }) => name === 'js' || name === 'oclgrind'))(
  '$name',
  (runtime) => {
    const child = new RuntimeProcess(runtime);
    afterAll(() => child.close());
    test.for(cases)('complains: $name', async (each, context) => {
      requires(context, ...(runtime.needs ?? []));
      await expect(checkCase(child, each)).rejects.toThrow(each.name);
    });
  },
);

test('a runtime that dies costs one case', async ({ onTestFinished }) => {
  const child = new RuntimeProcess(RUNTIMES.find(({ name }) => name === 'js')!);
  onTestFinished(() => child.close());
  const each = cases[0]!;
  const scalar = each.kernel.code.js!.scalar!;
  const code = `process.kill(process.pid, 'SIGKILL');${scalar.code}`;
  const kernel = { ...each.kernel, code: { js: { scalar: { ...scalar, code } } } };
  await expect(checkCase(child, { ...each, kernel })).rejects.toThrow('ended with SIGKILL');
  await checkCase(child, { ...each, expected: undefined });
});
