/** The functions that the front end acts on itself. */
import { BUILTINS } from '../../../compiler/builtins/table.ts';
import type { Expression } from '../../../compiler/ir/nodes.ts';
import { isInteger } from '../../../dsl/conversion.ts';
import { describeType, type DataType } from '../../../dsl/data-type.ts';
import type { Context } from '../context.ts';
import { fieldsOf, nameFor } from '../syntax/literals.ts';
import { newList, newStruct, staticLength } from '../values/aggregates.ts';
import { requireStatic } from '../values/cells.ts';
import { hold } from '../values/holding.ts';
import { divideIntegers } from '../values/integers.ts';
import { dispatch } from '../values/join.ts';
import { fixedLength, itemsOf, member, ownKeys, setMember } from '../values/members.ts';
import { declareMemory } from '../values/memories.ts';
import {
  asNumber,
  convertAndFill,
  convertTo,
  isBoolean,
  isWide,
  ROUNDED,
  typed,
} from '../values/numbers.ts';
import { applyBinary, fromCondition, truth } from '../values/operators.ts';
import { natively } from '../values/static-operators.ts';
import { concatenate, isText } from '../values/text.ts';
import { isNumberType, openType, storedType, widthOf, type Type } from '../values/types.ts';
import { known, numeric, staticOf, UNDEFINED } from '../values/value.ts';
import type { Intrinsic, Value } from '../values/value.ts';
import { arrayFunction, deepCopy, isPlainArray } from './arrays.ts';
import { callBuiltin } from './builtins.ts';
import { callValue } from './calls.ts';
import { callMethod } from './methods.ts';
import { log } from './printing.ts';

type Handler = (cx: Context, args: readonly Value[], types: readonly Type[]) => Value;

/** `f32(x)` or `f32x4(a, b, c, d)`. */
export function convertExplicitly(cx: Context, type: DataType, args: readonly Value[]): Value {
  const name = describeType(type);
  if (!isNumberType(type) || type.scalar === 'boolean')
    cx.fail('mismatch', `${name} cannot be called.`);
  const { scalar } = type;
  const width = widthOf(type);
  const parts = args
    .flatMap((argument) =>
      fixedLength(argument) && !isText(argument) ? itemsOf(cx, argument) : [argument],
    )
    .flatMap((argument): readonly Expression[] => {
      const value = asNumber(cx, argument);
      const quotient = value.kind === 'numeric' && isInteger(scalar) && value.quotient;
      return convertTo(cx, quotient ? divideIntegers(cx, quotient, 'trunc') : value, scalar, true)
        .components;
    });
  if (parts.length !== 1 && parts.length !== width)
    cx.fail(
      'arguments',
      `${name} takes ${width > 1 ? `1 or ${width} components` : 'one number'}, not ${parts.length}.`,
    );
  return convertAndFill(cx, numeric(scalar, ...parts), { scalar, width });
}

function typeArgument(cx: Context, [type]: readonly Type[], name: string): DataType {
  return storedType(cx, type ?? openType('T', 'typeArgument'), `The element of ${name}<T>()`);
}

function runTimeOnly(cx: Context, name: string): void {
  if (cx.comptime)
    cx.fail('notStatic', `${name} works only while a kernel runs, not at build time.`);
}

const local: Handler = (cx, [size = UNDEFINED], types) => {
  runTimeOnly(cx, 'local()');
  const element = typeArgument(cx, types, 'local');
  const length = staticLength(cx, size);
  const memory = declareMemory(cx, cx.visit('memory'), {
    name: nameFor(cx.node, 'shared'),
    element,
    space: 'local',
    length,
  });
  return { kind: 'buffer', memory, born: cx.now() };
};

const requireGroupSize: Handler = (cx, args) => {
  runTimeOnly(cx, 'requireGroupSize()');
  const [x = 0, y = 1, z = 1] = args.map((size) =>
    Number(requireStatic(cx, size, 'A group size').value),
  );
  if (
    args.length > 3 ||
    ![x, y, z].every((size) => Number.isInteger(size) && size >= 1 && size < 2 ** 31)
  )
    cx.fail('groupSize', 'A group has one to three sizes, each a whole number of 1 or more.');
  if (cx.region.parent)
    cx.fail('groupSize', 'The size of a group cannot depend on what happens at run time.');
  if (cx.requiredGroup && cx.requiredGroup.join() !== [x, y, z].join())
    cx.fail(
      'groupSize',
      `This kernel already requires groups of ${cx.requiredGroup.join(' by ')}.`,
    );
  cx.requiredGroup = [x, y, z];
  return UNDEFINED;
};

const assert: Handler = (cx, [claim = UNDEFINED, text]) => {
  const condition = truth(cx, claim);
  const message = text && String(requireStatic(cx, text, 'The message of assert', 'string').value);
  if (condition.kind === 'constant' && condition.value) return UNDEFINED;
  if (cx.comptime)
    cx.fail('comptime', `At build time, this assertion fails${message ? `: ${message}` : '.'}`);
  cx.builder.emit({ kind: 'assert', condition, message, span: cx.span });
  return UNDEFINED;
};

const toNumber: Handler = (cx, [argument = known(0)]) => {
  const constant = staticOf(argument);
  if (constant) return known(Number(constant.value));
  const value = typed(cx, asNumber(cx, argument));
  if (isBoolean(value)) return convertTo(cx, value, 'i32', true);
  if (!isWide(value.scalar)) return value;
  return { ...convertTo(cx, value, 'f64'), whole: ROUNDED };
};

const toBigint: Handler = (cx, [argument = UNDEFINED]) => {
  if (argument.kind === 'static') return known(natively(cx, () => BigInt(argument.value ?? NaN)));
  const value = typed(cx, asNumber(cx, argument));
  return isWide(value.scalar) ? value : convertTo(cx, value, 'i64', isBoolean(value));
};

function truncateBigint(signed: boolean): Handler {
  return (cx, [size = UNDEFINED, argument = UNDEFINED]) => {
    const bits = Number(requireStatic(cx, size, 'The number of bits').value);
    if (!Number.isInteger(bits) || bits < 1 || bits > (argument.kind === 'static' ? 4096 : 64))
      cx.fail('arguments', 'A bigint in a kernel has 1 to 64 bits.');
    if (argument.kind === 'static')
      return known(
        natively(cx, () =>
          BigInt[signed ? 'asIntN' : 'asUintN'](bits, BigInt(argument.value ?? NaN)),
        ),
      );
    const spare = known(BigInt(64 - bits));
    const value = convertTo(cx, asNumber(cx, argument), signed ? 'i64' : 'u64');
    return applyBinary(cx, '>>', applyBinary(cx, '<<', value, spare), spare);
  };
}

function entries(part: (cx: Context, key: string, value: Value) => Value): Handler {
  return (cx, [object = UNDEFINED]) =>
    newList(
      cx,
      'entries',
      fieldsOf(cx, object, 'entry').map(([key, value]) => part(cx, key, value)),
    );
}

/** A function of text, which exists only at compile time. */
function parsing(parse: (text: string, radix?: number) => number): Handler {
  return (cx, args) => {
    const [text, radix] = args.map((each) => requireStatic(cx, each, 'Text to parse').value);
    return known(parse(String(text), Number(radix)));
  };
}

const HANDLERS = new Map<string, Handler>(
  Object.entries<Handler>({
    local,
    requireGroupSize,
    assert,
    comptime: (cx, [compute = UNDEFINED]) =>
      cx.comptime ? callValue(cx, compute, []) : cx.atCompileTime(() => callValue(cx, compute, [])),
    layoutOf: (cx, _, types) => ({
      kind: 'elementType',
      type: typeArgument(cx, types, 'layoutOf'),
    }),
    'console.log': (cx, args) => (runTimeOnly(cx, 'console.log'), log(cx, args)),
    'Math.random': (cx) =>
      cx.fail('random', 'Math.random has no meaning on a device or at build time.'),
    Number: toNumber,
    parseInt: parsing(parseInt),
    parseFloat: parsing(parseFloat),
    BigInt: toBigint,
    'BigInt.asIntN': truncateBigint(true),
    'BigInt.asUintN': truncateBigint(false),
    Boolean: (cx, [value = UNDEFINED]) => fromCondition(truth(cx, value)),
    String: (cx, args) => concatenate(cx, args.slice(0, 1)),
    structuredClone: (cx, [value = UNDEFINED]) => deepCopy(cx, value, nameFor(cx.node, 'copy')),
    'Object.freeze': (_, [object = UNDEFINED]) => object,
    'Object.keys': (cx, [object = UNDEFINED]) =>
      newList(
        cx,
        'keys',
        ownKeys(cx, object).map((key) => known(String(key))),
      ),
    'Object.values': entries((_, __, value) => value),
    'Object.entries': entries((cx, key, value) => newList(cx, 'entry', [known(key), value])),
    'Object.fromEntries': (cx, [pairs = UNDEFINED]) => {
      const fields = itemsOf(cx, pairs).map((pair) => {
        const key = requireStatic(cx, member(cx, pair, known(0)), "A field's name");
        return [String(key.value), hold(cx, 'field', member(cx, pair, known(1)))] as const;
      });
      return newStruct(cx, nameFor(cx.node, 'object'), new Map(fields));
    },
    'Object.assign': (cx, [given = UNDEFINED, ...sources]) => {
      const target = hold(cx, 'target', given);
      for (const source of sources.map((each) => hold(cx, 'source', each)))
        for (const [key, value] of fieldsOf(cx, source, 'field'))
          setMember(cx, target, known(key), value);
      return target;
    },
    'Array.isArray': (cx, [value = UNDEFINED]) =>
      dispatch(cx, value, (option) => known(isPlainArray(option))),
  }),
);

export function callIntrinsic(
  cx: Context,
  { name, receiver }: Intrinsic,
  args: readonly Value[],
  types: readonly Type[],
): Value {
  if (receiver) return callMethod(cx, receiver, name, args);
  const handler = HANDLERS.get(name);
  if (handler) return handler(cx, args, types);
  if (BUILTINS.has(name)) return callBuiltin(cx, name, args);
  return (
    arrayFunction(cx, name, args, types) ??
    cx.fail('hostOnly', `Kernel code cannot call '${name}'.`)
  );
}
