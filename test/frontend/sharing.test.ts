import { expect, test } from 'vitest';
import { openDevice } from '../../packages/driver/index.ts';
import { checkProgram } from './check-sharing.ts';

test("structs behave as JavaScript's objects do, or the build says that they cannot", async () => {
  const device = await openDevice({ backend: 'js' });
  let compiled = 0;
  for (let seed = 0; seed < 100; seed++) compiled += Number(await checkProgram(device, seed));
  await device.close();
  expect(compiled).toBeGreaterThan(50);
  expect(compiled).toBeLessThan(100);
});
