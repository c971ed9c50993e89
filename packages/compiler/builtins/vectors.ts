/** Shuffles, and loads and stores of vectors in buffers of scalars. */
import { isInteger } from '../../dsl/conversion.ts';
import { describeType, type NumericScalar } from '../../dsl/data-type.ts';
import type { Builder } from '../ir/builder.ts';
import { compare, convert, load, select } from '../ir/expressions.ts';
import type { Expression } from '../ir/nodes.ts';
import type { Argument, Builtin, LowerContext } from './builtin.ts';
import { convertComponent, floatToHalf, halfToFloat, roundingMode } from './conversions.ts';
import { asMemory, asOperand, asScalar, asStatic, describeOperand, FLOATS } from './define.ts';
import { misuse, operand, parameters, STORED } from './define.ts';
import type { Lower, MemoryArgument } from './define.ts';
import { add, and, greatest, least, mul } from './formulas.ts';

const WIDTHS = [2, 3, 4, 8, 16];

/** A tree of selections, one level for each bit of `index` that counts. */
function pick(source: readonly Expression[], index: Expression): Expression {
  const half = source.length / 2;
  if (half < 1) return source[0]!;
  if (index.kind === 'constant') return source[Number(BigInt(index.value) & BigInt(half * 2 - 1))]!;
  const upper = compare('ne', and(index, half), 0);
  return select(upper, pick(source.slice(half), index), pick(source.slice(0, half), index));
}

const shuffle: Lower = (args, context) => {
  const operands = args.map(asOperand);
  const mask = operands.pop()!;
  const first = operands[0]!;
  if (first.components.length === 3) {
    const message = `A ${describeOperand(first)} cannot be shuffled.`;
    misuse('type', context, message, 'Use a swizzle, or a vector of 2, 4, 8 or 16 components.');
  }
  if (!isInteger(mask.scalar)) {
    const message = `A shuffle's mask holds integers, not ${describeOperand(mask)}.`;
    misuse('type', context, message, 'Write the mask as in u32x4(3, 2, 1, 0).');
  }
  const source = operands.flatMap((each) => each.components);
  return [
    operand(
      first.scalar,
      mask.components.map((index) => pick(source, index)),
    ),
  ];
};

interface Access {
  readonly name: string;
  readonly width: number;
  /** Elements from one vector to the next. */
  readonly stride: number;
  /** Set for the forms that move `f32` to and from a buffer of `f16`. */
  readonly half: boolean;
}

function storedScalar(
  access: Access,
  { element }: MemoryArgument,
  context: LowerContext,
): NumericScalar {
  const numeric = element.kind === 'scalar' && element.scalar !== 'boolean';
  if (numeric && (!access.half || element.scalar === 'f16')) return element.scalar;
  const message = `${access.name} cannot work on a buffer of ${describeType(element)}.`;
  return misuse('memory', context, message, `Pass a buffer of ${access.half ? 'f16' : 'numbers'}.`);
}

function elementIndices(
  builder: Builder,
  { width, stride }: Access,
  offset?: Argument,
): Expression[] {
  const given = asScalar(offset);
  if (stride === 1) return [given];
  // Limiting the offset keeps a huge one from wrapping around to a valid index.
  const limit = Math.floor((2 ** 31 - 1) / stride);
  const limited = least(given.type.scalar === 'u32' ? given : greatest(given, -limit), limit);
  const first = builder.bind('first', mul(convert('i32', limited), stride));
  return Array.from({ length: width }, (_, position) => (position ? add(first, position) : first));
}

function vectorLoad(access: Access): Builtin {
  const lower: Lower = ([offset, buffer], context) => {
    const memory = asMemory(buffer);
    const scalar = storedScalar(access, memory, context);
    const components = elementIndices(context.builder, access, offset).map((index) => {
      const stored = context.builder.bind('component', load(memory.at(index)));
      return scalar === 'f16' ? halfToFloat(stored) : stored;
    });
    return [operand(access.half ? 'f32' : scalar, components)];
  };
  const params = parameters({ offset: 'index', buffer: 'memory' });
  return { name: access.name, params, types: access.half ? ['f16'] : STORED, effects: true, lower };
}

export function requireWritable(name: string, memory: MemoryArgument, context: LowerContext): void {
  if (memory.space !== 'constant') return;
  misuse('memory', context, `${name} cannot write to constant memory.`, 'Declare it as Global.');
}

function vectorStore(access: Access): Builtin {
  const { name, width, half } = access;
  const lower: Lower = (args, context) => {
    const { builder } = context;
    const [data, memory] = [asOperand(args[0]), asMemory(args[2])];
    const scalar = storedScalar(access, memory, context);
    requireWritable(name, memory, context);
    const fractional = isInteger(scalar) && !isInteger(data.scalar);
    if (data.components.length !== width || fractional || data.scalar === 'boolean') {
      const wanted = width === 1 ? scalar : `${half ? 'f32' : scalar}x${width}`;
      const message = `${name} cannot store ${describeOperand(data)} in a buffer of ${scalar}.`;
      misuse('type', context, message, `Pass a ${wanted}.`);
    }
    const rounding = roundingMode(asStatic(args[3]), context);
    const values = data.components.map((each) =>
      scalar === 'f16'
        ? floatToHalf(builder, isInteger(data.scalar) ? convert('f32', each) : each, rounding)
        : convertComponent(builder, scalar, each),
    );
    // Last first, so that a vector that overhangs the buffer fails before it changes anything.
    const indices = elementIndices(builder, access, args[1]);
    for (let position = width - 1; position >= 0; position--)
      builder.store(memory.at(indices[position]!), values[position]!);
    return [];
  };
  const params = parameters({ data: half ? 'T' : 'operand', offset: 'index', buffer: 'memory' });
  if (half) params.push({ name: 'rounding', role: 'static', optional: true });
  return { name, params, types: half ? FLOATS : STORED, effects: true, lower };
}

function accesses(verb: string): Access[] {
  const form = (name: string, width: number, half: boolean, stride = width): Access => ({
    name: `${verb}${name}`,
    width,
    stride,
    half,
  });
  return [
    ...WIDTHS.map((width) => form(`${width}`, width, false)),
    form('Half', 1, true),
    ...WIDTHS.map((width) => form(`Half${width}`, width, true)),
    ...WIDTHS.map((width) => form(`aHalf${width}`, width, true, width === 3 ? 4 : width)),
  ];
}

export const VECTORS: readonly Builtin[] = [
  {
    name: 'shuffle',
    params: parameters({ x: 'T', mask: 'operand' }),
    types: STORED,
    lower: shuffle,
  },
  {
    name: 'shuffle2',
    params: parameters({ x: 'T', y: 'T', mask: 'operand' }),
    types: STORED,
    lower: shuffle,
  },
  ...accesses('vload').map(vectorLoad),
  ...accesses('vstore').map(vectorStore),
];
