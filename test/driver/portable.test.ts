/** What the portable layer does by itself, which one back end is enough to show. */
import { listDevices, localMemory, openDevice, type DeviceEvent } from 'tscompute/driver';
import { f32, f32x3, globalId, i32, i64, layoutOf, u64, u8 } from 'tscompute/dsl';
import type { Constant, Global, u32 } from 'tscompute/dsl';
import { afterEach, describe, expect, test, vi } from 'vitest';
import type { CompiledKernel } from '../../packages/dsl/format.ts';
import { add, reverseGroups, store, talk, type Sample } from './kernels.ts';
import { count, useTarget, WASM } from './targets.ts';

const target = useTarget(WASM);
/** What a caller without types can do. */
const loose = <T>(value: T) => value as (...args: unknown[]) => DeviceEvent;
const altered = (change: Record<string, unknown>) =>
  ({ ...(add as unknown as CompiledKernel), ...change }) as unknown as typeof add;

test('a wrong argument is refused by name, and nothing runs', async () => {
  const { device } = target;
  const xs = device.buffer(i32, 1);
  const launch = loose(device.queue.enqueue(add)([1]));
  const disposed = device.buffer(i32, 2);
  const view = disposed.subarray(1);
  disposed.dispose();
  const cases: [unknown[], RegExp][] = [
    [[xs, xs], /add\(out, xs, amount\) takes 3 arguments, not 2/],
    [[xs, xs, 1, 1], /takes 3 arguments, not 4/],
    [[xs, device.buffer(f32, 1), 1], /xs of add must be a buffer of i32, not of f32/],
    [[xs, count(1), 1], /xs of add must be a buffer from device.buffer\(\), not an Int32Array/],
    [[undefined, xs, 1], /out of add must be a buffer .* not undefined/],
    [[xs, disposed, 1], /xs of add has been disposed/],
    [[xs, view, 1], /xs of add has been disposed/],
    [[xs, xs, 1.5], /amount must be a whole number .* not 1.5/],
    [[xs, xs, 2 ** 31], /amount must be a whole number from -2147483648 to 2147483647/],
    [[xs, xs, NaN], /amount .* not NaN/],
    [[xs, xs, 1n], /amount .* not 1n/],
    [[xs, xs, '1'], /amount .* not the string "1"/],
    [[xs, xs, xs], /amount .* not a DeviceBuffer<i32>/],
  ];
  for (const [args, message] of cases) expect(() => launch(...args)).toThrow(message);
  expect([...(await device.queue.read(xs))]).toEqual([0]);
});

/** @kernel */
function widen(words: Global<i32>, bytes: Constant<u8>, more: Constant<i32>) {
  words[globalId.x] = bytes[globalId.x]! + more[globalId.x]!;
}

test('arguments of different types may share a buffer, but no byte that can be written', async () => {
  const { device } = target;
  const xs = device.buffer(i32, [0, 0x105]);
  const [first, second] = [xs.subarray(0, 1), xs.subarray(1)];
  const launch = device.queue.enqueue(widen)([1]);
  expect(() => launch(first, xs.view(u8).subarray(3), second)).toThrow(
    'Arguments words (i32) and bytes (u8) of widen overlap, but hold different types',
  );
  launch(first, second.view(u8), second);
  launch(first, second.view(u8), first);
  expect([...(await device.queue.read(xs))]).toEqual([0x10f, 0x105]);
});

test('a misfit inside a struct is refused with its path', () => {
  const { device } = target;
  const sample = {
    tag: 1,
    position: [1, 2, 3],
    inner: { isOn: true, half: 1, count: 1n },
    history: [1, 2, 3],
  };
  const [out, longs] = [device.buffer(layoutOf<Sample>(), 2), device.buffer(u64, 1)];
  const launch = loose(device.queue.enqueue(store)([1]));
  const cases: [object, RegExp][] = [
    [{ tag: 256 }, /sample\.tag must be a whole number from 0 to 255/],
    [{ position: [1, 2] }, /sample\.position must be an array of 3 \(f32x3\), not an array of 2/],
    [{ history: [1, 2, 1e6] }, /sample\.history\[2\] must be/],
    [{ inner: undefined }, /sample\.inner must be an object/],
    [{ inner: { ...sample.inner, isOn: 1 } }, /sample\.inner\.isOn must be a boolean/],
    [{ inner: { ...sample.inner, count: 1 } }, /sample\.inner\.count must be a bigint/],
  ];
  for (const [change, message] of cases) {
    expect(() => launch(out, { ...sample, ...change }, 0, 0n, longs)).toThrow(message);
  }
  expect(() => launch(out, sample, 0, -1n, longs)).toThrow(/large must be a bigint from 0/);
  const other = device.buffer(layoutOf<{ tag: u32 }>(), 2);
  expect(() => launch(other, sample, 0, 0n, longs)).toThrow(
    /out of store must be a buffer of Sample/,
  );
  const floats = device.buffer(f32, 1);
  expect(() => loose(device.queue.enqueue(reverseGroups)([1]))(floats, floats, 4)).toThrow(
    /tile .* localMemory/,
  );
  expect(() => localMemory(-1)).toThrow(RangeError);
});

test('ranges and options are checked', () => {
  const xs = target.device.buffer(i32, 1);
  const launch = loose(target.device.queue.enqueue(add));
  launch([1]);
  for (const range of [1, [], [1, 1, 1, 1], undefined])
    expect(() => launch(range)).toThrow(/one to three/);
  for (const size of [-1, 0.5, NaN, '1']) expect(() => launch([size])).toThrow(/whole numbers/);
  expect(() => launch([1], { group: [0] })).toThrow(/group of add must hold whole numbers from 1/);
  expect(() => launch([1], [1])).toThrow(/group as an option/);
  expect(() => loose(launch([1], { waitFor: [1] }))(xs, xs, 0)).toThrow(/waitFor must hold events/);
  const fixed = target.device.queue.enqueue(altered({ requiredGroup: [8, 1, 1] }));
  expect(() => fixed([8], { group: [4] })).toThrow(
    /requires the group \[8, 1, 1\], not \[4, 1, 1\]/,
  );
});

test('options and arguments that would be ignored are refused', async () => {
  const { device } = target;
  const { queue } = device;
  const xs = device.buffer(i32, 1);
  const earlier = queue.marker();
  const cases: [() => unknown, string][] = [
    [
      () => loose(queue.enqueue.bind(queue))(add, [1], xs, xs, 1),
      'enqueue(kernel)(range)(...args)',
    ],
    [
      () => queue.enqueue(add)([1], { groupSize: [1] } as never),
      '{ group, offset, waitFor }, not groupSize',
    ],
    [() => queue.enqueue(add)([1], 64 as never), 'not 64'],
    [() => queue.fill(xs, 1, [earlier] as never), '{ waitFor }, not an array of 1'],
    [() => queue.marker({ after: [earlier] } as never), '{ waitFor }, not after'],
    [() => device.createQueue({ profile: true } as never), 'not profile'],
    [() => queue.record(() => queue.fill(xs, 1)).replay(10 as never), '{ times, waitFor }, not 10'],
  ];
  for (const [call, message] of cases) expect(call).toThrow(message);
  await expect(openDevice({ type: 'gpu' } as never)).rejects.toThrow('index, code }, not type');

  const wider = { group: [1], label: 'mine' } as const;
  queue.enqueue(add)([1], wider)(xs, xs, 2);
  expect([...(await queue.read(xs, undefined, {}))]).toEqual([2]);
});

test('host data is checked against the buffer', async () => {
  const { device } = target;
  const { queue } = device;
  const xs = device.buffer(count(4));
  const make = loose(device.buffer.bind(device));
  expect(() => make([1, 2])).toThrow(/typed array or an element type/);
  expect(() => make(f32)).toThrow(/must be an array or Float32Array, not undefined/);
  expect(() => device.buffer(u8, [1, 300])).toThrow(
    /values\[1\] must be a whole number from 0 to 255/,
  );
  expect(() => make(i64, [1])).toThrow(/values\[0\] must be a bigint/);
  expect(() => device.buffer(f32x3, new Float32Array(4))).toThrow(
    /4 numbers, but each f32x3 takes 3/,
  );
  expect(() => queue.write(xs, count(5))).toThrow(/5 elements to a buffer of 4/);
  expect(() => queue.write(xs, new Float32Array(1) as never)).toThrow(
    /Int32Array, not a Float32Array/,
  );
  expect(() => queue.fill(xs, 0.5)).toThrow(/fill value must be a whole number/);
  expect(() => queue.copy(xs, xs.subarray(1))).toThrow(/4 elements to a buffer of 3/);
  expect(() => queue.copy(xs.subarray(0, 2), xs.subarray(1))).toThrow(/overlap/);
  expect(() => queue.copy(xs, device.buffer(f32, 4) as never)).toThrow(/of i32 to a buffer of f32/);
  for (const [start, end] of [
    [3, 2],
    [0, 5],
    [-5, 1],
    [0.5, 1],
  ]) {
    expect(() => xs.subarray(start, end)).toThrow(/not within a buffer of 4/);
  }
  await expect(queue.read(xs, count(3))).rejects.toThrow(/holds 3 numbers, but the buffer has 4/);
  await expect(queue.read(xs, new Uint8Array(16) as never)).rejects.toThrow(
    /Int32Array, not a Uint8Array/,
  );
  expect(await queue.read(xs)).toEqual(count(4));
});

test('what is not a sound kernel for this driver is refused by name', () => {
  const enqueue = loose(target.device.queue.enqueue.bind(target.device.queue));
  const { code } = add as unknown as CompiledKernel;
  const entry = code.wasm!.cpu!;
  const cases: [unknown, RegExp][] = [
    [function plain() {}, /plain was not compiled as a kernel.*@kernel.*tscompute\/esbuild/],
    [undefined, /enqueue takes a kernel, not undefined/],
    [{}, /enqueue takes a kernel, not an object/],
    [altered({ format: 99 }), /add was compiled to format 99.*Update tscompute/],
    [altered({ params: [{ name: 'x' }] }), /add is damaged: its "params"/],
    [altered({ sites: null }), /add is damaged: its "sites"/],
    [
      altered({ code: { wasm: { cpu: { ...entry, slots: [{ kind: 'memory', param: 2 }] } } } }),
      /damaged: its code for wasm/,
    ],
    [altered({ code: { js: code.js } }), /without the target 'wasm'/],
    [
      altered({ code: { wasm: { unsupported: 'It is too large.' } } }),
      /add cannot run .* It is too large/,
    ],
    [altered({ features: ['f128'] }), /lacks f128/],
  ];
  for (const [kernel, message] of cases) expect(() => enqueue(kernel)).toThrow(message);
});

test('a recording refuses what it cannot repeat, and leaves the queue as it was', async () => {
  const { device } = target;
  const { queue } = device;
  const xs = device.buffer(i32, 1);
  const outside = queue.marker();
  expect(() => queue.record(() => queue.fill(xs, 1, { waitFor: [outside] }))).toThrow(
    /outside event/,
  );
  expect(() => queue.record(() => queue.record(() => 0))).toThrow(/already recording/);
  expect(() => queue.record(async () => 0)).toThrow(/not an async one/);
  expect(() => device.createQueue({ outOfOrder: true }).record(() => 0)).toThrow(/in order/);
  const inside: PromiseLike<unknown>[] = [];
  const recording = queue.record(() => void inside.push(queue.read(xs), queue.fill(xs, 1)));
  await expect(inside[0]).rejects.toThrow(/read cannot be recorded/);
  await expect(inside[1]).rejects.toThrow(/recorded, not run/);
  expect([...(await queue.read(xs))]).toEqual([0]);
  expect(() => recording.replay({ times: -1 })).toThrow(/times must be/);
  xs.dispose();
  expect(() => recording.replay()).toThrow(/DeviceBuffer<i32> that has been disposed/);
});

test('a value inside a string is spelt as String() does, and an argument as console.log does', async () => {
  using log = vi.spyOn(console, 'log').mockImplementation(() => undefined);
  const inText = JSON.parse(JSON.stringify(talk), (_, value) =>
    value?.count ? { ...value, inText: true } : value,
  ) as typeof talk;
  for (const kernel of [talk, inText])
    await target.device.queue.enqueue(kernel)([1])(1, 5n, [-0, 1, 2]);
  expect(log.mock.calls.flat()).toEqual([
    '100% "%d" 0 5n [ -0, 1, 2 ]',
    `100% "%d" 0 ${5n} ${[-0, 1, 2]}`,
  ]);
});

test('more prints than the log holds end in a warning, and the next launch prints again', async () => {
  let lines = 0;
  using log = vi.spyOn(console, 'log').mockImplementation(() => void (lines++, log.mockClear()));
  using warn = vi.spyOn(console, 'warn').mockImplementation(() => undefined);
  const launch = target.device.queue.enqueue(talk)([1]);
  launch(200_000, 0n, [0, 0, 0]);
  await launch(1, 0n, [0, 0, 0]);
  // A line takes seven of the 2^20 words, and the first word is the count.
  expect(lines).toBe(Math.floor((2 ** 20 - 1) / 7) + 1);
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/talk printed more than/)]]);
});

describe('choosing a device', () => {
  afterEach(() => vi.unstubAllEnvs());

  async function chosen(...args: Parameters<typeof openDevice>) {
    await using device = await openDevice(...args);
    return device.backend;
  }

  test('the variable sets the default, and an explicit choice overrides it', async () => {
    vi.stubEnv('TSCOMPUTE_DEVICE', 'js:DEBUG');
    expect([await chosen(), await chosen({ backend: 'wasm' })]).toEqual(['js', 'wasm']);
    vi.stubEnv('TSCOMPUTE_DEVICE', 'js:nothing');
    await expect(openDevice()).rejects.toThrow(
      /TSCOMPUTE_DEVICE asks for.\n.*"JavaScript debugger" \(index 0\) does not match/,
    );
    await expect(openDevice({ backend: 'js', index: 1 })).rejects.toThrow('"index":1}.\n');
    vi.stubEnv('TSCOMPUTE_DEVICE', 'metal');
    await expect(openDevice()).rejects.toThrow(
      /TSCOMPUTE_DEVICE must be one of cuda, opencl, wasm, js/,
    );
  });

  test('without OpenCL the default moves on, but an explicit choice does not', async () => {
    vi.stubEnv('TSCOMPUTE_DEVICE', undefined);
    vi.stubEnv('TSCOMPUTE_OPENCL_LIBRARY', 'no-such-library');
    const backends = (await listDevices()).map(({ backend }) => backend);
    expect(backends.filter((backend) => backend !== 'cuda')).toEqual(['wasm', 'js']);
    expect(await chosen()).toBe(backends[0]);
    for (const choice of [{ backend: 'opencl' }, { code: 'spirv' }] as const) {
      await expect(openDevice(choice)).rejects.toThrow(/Cannot load no-such-library.*Install/);
    }
    await expect(openDevice({ backend: 'wasm', code: 'spirv' })).rejects.toThrow(
      /option of the opencl/,
    );
    await expect(openDevice('wasm' as never)).rejects.toThrow(
      /takes the options .* not the string/,
    );
  });
});
