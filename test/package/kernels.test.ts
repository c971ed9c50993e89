import { expect, test } from 'vitest';
import { bundle, node, project, seven, shown } from './app.ts';

test('the standard kernels ship compiled, and their templates as source', async () => {
  const root = project(seven, {
    'main.ts': `import { openDevice } from 'tscompute/driver';
      import type { f32 } from 'tscompute/dsl';
      import { map, sum } from 'tscompute/kernels';
      const device = await openDevice({ backend: 'wasm' });
      const xs = device.buffer(Float32Array.of(1, 2, 3));
      device.queue.enqueue(map<f32>((x) => x * x))([3])(xs, xs);
      console.log(await sum(device.queue, xs));`,
  });
  expect((await bundle(root)).warnings).toEqual([]);
  expect(await shown(node(root, ['out.mjs']))).toBe(14);
  expect(await shown(node(root, ['--import', 'tscompute/register', 'main.ts']))).toBe(14);
});
