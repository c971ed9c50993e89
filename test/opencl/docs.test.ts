import { readFileSync } from 'node:fs';
import * as cl from 'tscompute/opencl';
import { expect, test } from 'vitest';
import { PROTOTYPES } from '../../packages/driver/opencl/generated/prototypes.ts';

test('the manual names every C function and every export', () => {
  const page = readFileSync(new URL('../../docs/opencl.md', import.meta.url), 'utf8');
  const quoted = new Set(page.match(/(?<=`)\w+/g));
  const names = [...Object.keys(PROTOTYPES), ...Object.keys(cl)];
  expect(names.filter((name) => !quoted.has(name))).toEqual([]);
});
