import { globalId, layoutOf, u32x2, u32x4, f32x4 } from 'tscompute/dsl';
import type { f32, Global, i32, u8 } from 'tscompute/dsl';
import { map, map2, map3, normal, philox, uniform } from 'tscompute/kernels';
import { expect, it } from 'vitest';
import { download, expectSame, expectWithin, forLengths, numbers } from '../setting.ts';
import { upload, type Setting } from '../setting.ts';
import { compose, steps, type Step } from './steps.ts';

/** Counter, key and result: the known answers for philox4x32 with 10 rounds, published with Random123. */
const PHILOX_VECTORS = [
  [
    [0, 0, 0, 0],
    [0, 0],
    [0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8],
  ],
  [
    [0xffffffff, 0xffffffff, 0xffffffff, 0xffffffff],
    [0xffffffff, 0xffffffff],
    [0x408f276d, 0x41c83b0e, 0xa20bc7c6, 0x6d5451fd],
  ],
  [
    [0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344],
    [0xa4093822, 0x299f31d0],
    [0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1],
  ],
] as const;

/** @kernel */
function draw(
  bits: Global<u32x4>,
  flat: Global<f32x4>,
  bell: Global<f32x4>,
  counter: u32x4,
  key: u32x2,
) {
  const i = globalId.x;
  const drawn = philox(u32x4(counter.x + i, counter.yzw), key);
  bits[i] = drawn;
  flat[i] = uniform(drawn);
  bell[i] = normal(drawn);
}

/** These have one shape for all devices. */
export function elementwise(setting: Setting) {
  it('map2 joins structs in place', () =>
    forLengths(setting, 701, async (length, random) => {
      const [xs, ys] = [steps(length, random), steps(length, random)];
      const [left, right] = [xs, ys].map((values) => upload(setting, layoutOf<Step>(), values));
      setting.queue.enqueue(map2<Step>(compose))([length])(left, left, right);
      expectSame(
        await download(setting, left),
        xs.map((x, i) => compose(x, ys[i]!)),
      );
    }));

  if (setting.isThorough)
    it('map and map3 change types', () =>
      forLengths(setting, 701, async (length, random) => {
        const { queue } = setting;
        const xs = numbers('u8', length, random) as number[];
        const [bytes, halves, out] = ['u8', 'f32', 'i32'].map((name) => upload(setting, name, xs));
        queue.enqueue(map<u8, f32>((x) => x / 2))([length])(halves, bytes);
        const mix = map3<u8, f32, i32, i32>((x, y, z) => x * z - Math.floor(y));
        queue.enqueue(mix)([length])(out, bytes, halves, out);
        expectSame(
          await download(setting, out),
          xs.map((x) => x * x - Math.floor(x / 2)),
        );
      }));

  it('philox gives the published bits, and the draws that the host makes of them', async () => {
    const { device, queue } = setting;
    const length = 67;
    const bits = device.buffer(u32x4, length);
    const [flat, bell] = [device.buffer(f32x4, length), device.buffer(f32x4, length)];
    for (const [counter, key, answer] of PHILOX_VECTORS) {
      queue.enqueue(draw)([length])(bits, flat, bell, counter, key);
      const actual = await download(setting, bits);
      expect(actual[0]).toEqual(answer);
      const drawn = actual.map((_, i) =>
        philox(u32x4((counter[0] + i) >>> 0, ...counter.slice(1)), u32x2(...key)),
      );
      expect(actual).toEqual(drawn.map((each) => [...each]));
      expectSame(
        await queue.read(flat),
        drawn.flatMap((each) => [...uniform(each)]),
      );
      expectWithin(
        [...(await queue.read(bell))],
        drawn.flatMap((each) => [...normal(each)]),
        () => 1e-5,
      );
    }
  });
}
