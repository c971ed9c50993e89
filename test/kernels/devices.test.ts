/** Each standard kernel against plain JavaScript, in both shapes, on every device. */
import { beforeEach, describe } from 'vitest';
import { forceShape } from '../../packages/kernels/shape.ts';
import { CLOVER, CUDA, JS, OCLGRIND, POCL, RUSTICL, useTarget, WASM } from '../driver/targets.ts';
import { elementwise } from './suites/elementwise.ts';
import { matrices } from './suites/matrices.ts';
import { reductions } from './suites/reductions.ts';
import { scans } from './suites/scans.ts';
import { sorting } from './suites/sorting.ts';

const DEVICES = [
  { target: WASM, isThorough: true, longest: Infinity },
  { target: JS, isThorough: true, longest: 4201 },
  { target: POCL, isThorough: false, longest: Infinity },
  { target: RUSTICL, isThorough: false, isLlvmpipe: true, longest: Infinity },
  { target: CLOVER, isThorough: false, isLlvmpipe: true, longest: Infinity },
  { target: OCLGRIND, isThorough: false, longest: 2203 },
  { target: CUDA, isThorough: false, longest: 2203 },
];

for (const { target, ...reach } of DEVICES) {
  describe(target.name, () => {
    const opened = useTarget(target);
    for (const shape of ['cpu', 'gpu'] as const) {
      describe(`${shape} shape`, () => {
        beforeEach(() => forceShape(opened.device, shape));
        const setting = {
          ...reach,
          shape,
          get device() {
            return opened.device;
          },
          get queue() {
            return opened.device.queue;
          },
        };
        for (const suite of [reductions, scans, sorting, matrices]) suite(setting);
        if (shape === 'cpu') elementwise(setting);
      });
    }
  });
}
