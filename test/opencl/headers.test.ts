import { expect, test } from 'vitest';
import { generate } from './headers.ts';

test('constants and prototypes are those of the headers', async () => {
  for (const [name, text] of Object.entries(await generate())) {
    await expect(text).toMatchFileSnapshot(`../../packages/driver/opencl/generated/${name}`);
  }
});
