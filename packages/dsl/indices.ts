import { kernelOnly } from './kernel-only.ts';
import type { i32 } from './scalars.ts';

export interface Index3 {
  readonly x: i32;
  readonly y: i32;
  readonly z: i32;
}

function index3(name: string): Index3 {
  return {
    get x() {
      return kernelOnly(name);
    },
    get y() {
      return kernelOnly(name);
    },
    get z() {
      return kernelOnly(name);
    },
  };
}

/** This work-item's place in the launch's range, plus the launch's offset. */
export const globalId: Index3 = /* @__PURE__ */ index3('globalId');
/** This work-item's place in its group. */
export const localId: Index3 = /* @__PURE__ */ index3('localId');
/** The place of this work-item's group among the groups, from 0. */
export const groupId: Index3 = /* @__PURE__ */ index3('groupId');
/** The launch's range. */
export const globalSize: Index3 = /* @__PURE__ */ index3('globalSize');
/** The size of one group. */
export const groupSize: Index3 = /* @__PURE__ */ index3('groupSize');
/** The number of groups. */
export const groupCount: Index3 = /* @__PURE__ */ index3('groupCount');
