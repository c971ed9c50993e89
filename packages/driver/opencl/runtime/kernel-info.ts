/** Queries about a kernel's parameters, groups and sub-groups. */
import type { Device, Range } from '../../api.ts';
import { checkTriple } from '../../geometry.ts';
import { ARG_ACCESS, ARG_ADDRESS, ARG_QUALIFIER } from '../generated/constants.ts';
import { ARG_INFO, SUB_GROUP_INFO, WORK_GROUP_INFO } from '../generated/info-codes.ts';
import { words } from '../library.ts';
import type { InfoCode } from '../query.ts';
import { deviceOf } from './access.ts';
import {
  defineGetters,
  flags,
  number,
  oneOf,
  sizes,
  text,
  type Answers,
  type Decoders,
} from './answers.ts';
import { stateOf } from './handle.ts';
import { checkCount } from './names.ts';
import type { KernelHandle } from './objects.ts';

const ARGUMENT = {
  addressQualifier: oneOf(ARG_ADDRESS),
  accessQualifier: oneOf(ARG_ACCESS),
  typeName: text,
  typeQualifier: flags(ARG_QUALIFIER),
  name: text,
} satisfies Decoders<typeof ARG_INFO>;

export type ArgumentInfo = Answers<typeof ARGUMENT>;

/** How a kernel declares one of its parameters. */
export function argumentInfo(kernel: KernelHandle, index: number): ArgumentInfo {
  const info = {};
  defineGetters(info, { call: 'clGetKernelArgInfo', codes: ARG_INFO, decoders: ARGUMENT }, () => {
    const state = stateOf(kernel, 'The kernel', 'kernel');
    return { origin: state, args: [state.id, checkCount(index, 'The index')] };
  });
  return info as ArgumentInfo;
}

const WORK_GROUP = {
  workGroupSize: number,
  compileWorkGroupSize: sizes,
  localMemSize: number,
  preferredWorkGroupSizeMultiple: number,
  privateMemSize: number,
  globalWorkSize: sizes,
} satisfies Decoders<typeof WORK_GROUP_INFO>;

/** The groups and memory of a kernel on one device. */
export function workGroupInfo(kernel: KernelHandle, device: Device): Answers<typeof WORK_GROUP> {
  const info = {};
  defineGetters(
    info,
    { call: 'clGetKernelWorkGroupInfo', codes: WORK_GROUP_INFO, decoders: WORK_GROUP },
    () => {
      const state = stateOf(kernel, 'The kernel', 'kernel');
      return { origin: state, args: [state.id, deviceOf(device).native.id] };
    },
  );
  return info as Answers<typeof WORK_GROUP>;
}

/** The sub-groups of a kernel on one device. */
interface SubGroupInfo {
  readonly maxNumSubGroups: number;
  readonly compileNumSubGroups: number;
  maxSubGroupSizeForNdrange(group: Range): number;
  subGroupCountForNdrange(group: Range): number;
  /** The group that has `count` sub-groups, or zeros if none has. */
  localSizeForSubGroupCount(count: number, dimensions?: 1 | 2 | 3): number[];
}

/** The sub-groups of a kernel on one device. */
export function subGroupInfo(kernel: KernelHandle, device: Device): SubGroupInfo {
  const ask = ([code]: InfoCode, input: readonly number[] = [], length = 1): number[] => {
    const { api, id } = stateOf(kernel, 'The kernel', 'kernel');
    const answer = new BigUint64Array(length);
    const question = input.length > 0 ? words(input) : null;
    api.call(
      'clGetKernelSubGroupInfo',
      id,
      deviceOf(device).native.id,
      code,
      8 * input.length,
      question,
      answer.byteLength,
      answer,
      null,
    );
    return Array.from(answer, Number);
  };
  const sizesOf = (group: Range): number[] =>
    checkTriple(group, 'The group', 1, 1).slice(0, group.length);
  return {
    get maxNumSubGroups() {
      return ask(SUB_GROUP_INFO.maxNumSubGroups)[0]!;
    },
    get compileNumSubGroups() {
      return ask(SUB_GROUP_INFO.compileNumSubGroups)[0]!;
    },
    maxSubGroupSizeForNdrange: (group) =>
      ask(SUB_GROUP_INFO.maxSubGroupSizeForNdrange, sizesOf(group))[0]!,
    subGroupCountForNdrange: (group) =>
      ask(SUB_GROUP_INFO.subGroupCountForNdrange, sizesOf(group))[0]!,
    localSizeForSubGroupCount: (count, dimensions = 1) =>
      ask(SUB_GROUP_INFO.localSizeForSubGroupCount, [checkCount(count, 'count', 1)], dimensions),
  };
}
