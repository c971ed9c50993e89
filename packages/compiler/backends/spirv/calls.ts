/**
 * Calls of `OpenCL.std`. Through SPIR, PoCL can lose an argument that is wider than the CPU's
 * registers, so a call on wide vectors goes in pieces that fit every CPU's.
 */
import { nativeSpelling } from '../../builtins/table.ts';
import { unlowered } from '../../errors.ts';
import type { ExpressionOf } from '../../ir/nodes.ts';
import { bitsOf, valueType } from '../../ir/types.ts';
import type { Id, Module } from './module.ts';
import { Op } from './opcodes.ts';

const NARROWEST_REGISTER_BITS = 128;

/** Each of PoCL's x86 libraries inlines these, and so keeps their arguments at any width. */
const INLINED = new Set(
  'ceil clz copysign fabs floor fma fmax fmin mulHi popcount rsqrt sqrt trunc'.split(' '),
);

export function call(module: Module, node: ExpressionOf<'call'>, values: readonly Id[]): Id {
  const { name, type, args } = node;
  const instruction =
    nativeSpelling(name, 'spirv', args[0]!.type.scalar) ?? unlowered({ kind: `call of ${name}` });
  const mostLanes = NARROWEST_REGISTER_BITS / bitsOf(type.scalar);
  if (INLINED.has(name) || type.lanes <= mostLanes)
    return module.callLibrary(instruction, module.type(type), values);

  const onLanes = (first: number, count: number): Id => {
    const result = module.type(valueType(type.scalar, count));
    const from = (start: number): number[] => Array.from({ length: count }, (_, at) => start + at);
    if (count > mostLanes) {
      const halves = [first, first + count / 2].map((start) => onLanes(start, count / 2));
      return module.compute(Op.VectorShuffle, result, [...halves, ...from(0)]);
    }
    const pieces = values.map((value, at) => {
      const piece = module.type(valueType(args[at]!.type.scalar, count));
      return module.compute(Op.VectorShuffle, piece, [value, value, ...from(first)]);
    });
    return module.callLibrary(instruction, result, pieces);
  };
  return onLanes(0, type.lanes);
}
