import { readFileSync } from 'node:fs';
import { Session, type Debugger } from 'node:inspector';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { allGeneratedPositionsFor, sourceContentFor, TraceMap } from '@jridgewell/trace-mapping';
import { f32, i32 } from 'tscompute/dsl';
import { openDevice } from 'tscompute/driver';
import { expect, test } from 'vitest';
import { ROOT } from '../support/load-cases.ts';
import { at, HELPER, kernels } from './fixtures.ts';

/** Does what an editor does: moves a breakpoint through each new script's source map. */
async function valuesAtBreakpoint(
  { file, line }: { file: string; line: number },
  condition: string,
  expression: string,
) {
  const source = pathToFileURL(join(ROOT, file)).href;
  const stops: unknown[] = [];
  let shown: string | null = null;
  const session = new Session();
  session.connect();
  session.post('Debugger.enable');
  session.on('Debugger.scriptParsed', ({ params: { scriptId, url, sourceMapURL } }) => {
    if (!url.includes('.weighted.')) return;
    const map = new TraceMap(Buffer.from(sourceMapURL!.split(',')[1]!, 'base64').toString());
    shown = sourceContentFor(map, source);
    const [first] = allGeneratedPositionsFor(map, { source, line, column: 0 });
    const location = { scriptId, lineNumber: first!.line! - 1, columnNumber: first!.column! };
    session.post('Debugger.setBreakpoint', { location, condition });
  });
  session.on('Debugger.paused', ({ params }) => {
    const { callFrameId } = params.callFrames[0] as Debugger.CallFrame;
    session.post(
      'Debugger.evaluateOnCallFrame',
      { callFrameId, expression, returnByValue: true },
      (_error, { result }) => stops.push(result.value ?? result.description),
    );
    session.post('Debugger.resume');
  });
  const device = await openDevice({ backend: 'js' });
  try {
    const xs = device.buffer(Float32Array.of(10, 11, 12, 13));
    await device.queue.enqueue(kernels.weighted)([4])(device.buffer(f32, 4), xs, 0.5);
  } finally {
    session.disconnect();
    await device.close();
  }
  expect(shown).toBe(readFileSync(join(ROOT, file), 'utf8'));
  return stops;
}

test('a breakpoint in a kernel stops in the chosen work-item, with its variables', async () => {
  const stops = await valuesAtBreakpoint(
    at('result'),
    'globalId.x === 2',
    '[i, x, sum, bias, xs.at(3), xs.length]',
  );
  expect(stops).toEqual([[2, 12, 24 * 24 + 12.5, 0.5, 13, 4]]);
});

test('a breakpoint in a helper of another file stops in every work-item', async () => {
  const stops = await valuesAtBreakpoint(
    at('weighed', HELPER),
    '',
    '[globalId.x, value, position, weight]',
  );
  expect(stops).toEqual([
    [0, 10, 0, 0],
    [1, 11, 1, 11],
    [2, 12, 2, 24],
    [3, 13, 3, 39],
  ]);
});

test('a compiled kernel holds neither the path of the project nor its source', () => {
  const text = JSON.stringify(kernels.weighted);
  expect(text).toContain(HELPER);
  expect(text).not.toContain(ROOT);
  expect(text).not.toContain('// result');
});

test.for([
  { name: 'one long work-item', range: 1, turns: 30_000_000 },
  { name: 'many short work-items', range: 300_000, turns: 0 },
])('the event loop turns during $name', async ({ range, turns }) => {
  const device = await openDevice({ backend: 'js' });
  const event = device.queue.enqueue(kernels.spin)([range])(device.buffer(i32, range), turns);
  const seen = new Set<string>();
  const timer = setInterval(() => seen.add(event.status), 1);
  await event;
  clearInterval(timer);
  await device.close();
  expect([...seen]).toContain('running');
});
