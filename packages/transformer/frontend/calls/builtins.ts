/** The one path by which everything in the table of built-ins is called. */
import type { Argument, Builtin, Operand, Role } from '../../../compiler/builtins/builtin.ts';
import { BUILTINS } from '../../../compiler/builtins/table.ts';
import { CompileError } from '../../../compiler/errors.ts';
import { call, int, lengthOf } from '../../../compiler/ir/expressions.ts';
import type { Address, Expression } from '../../../compiler/ir/nodes.ts';
import { isFloat, isInteger } from '../../../dsl/conversion.ts';
import type { Context, Site } from '../context.ts';
import { Failure } from '../failure.ts';
import { fieldsOf } from '../syntax/literals.ts';
import { newList } from '../values/aggregates.ts';
import { requireStatic } from '../values/cells.ts';
import { computedFrom } from '../values/flows.ts';
import { hold, share } from '../values/holding.ts';
import { divideIntegers, type Rounding } from '../values/integers.ts';
import { dispatch, present } from '../values/join.ts';
import { bufferElement } from '../values/memories.ts';
import {
  asIndex,
  asNumber,
  convertAndFill,
  convertTo,
  integersFor,
  isBoolean,
  isWhole,
  kindOf,
  meet,
  mismatch,
  ROUNDED,
  typed,
  wholeSite,
  widthOfValue,
} from '../values/numbers.ts';
import type { Meeting, NumberValue } from '../values/numbers.ts';
import { addressIn, elementPlace } from '../values/places.ts';
import { recordAccess } from '../values/accesses.ts';
import { absorb } from '../values/shapes.ts';
import { isNumberType, partType, widthOf } from '../values/types.ts';
import {
  isNumber,
  isUndefined,
  known,
  numeric,
  numericOf,
  UNDEFINED,
  type Place,
  type Value,
} from '../values/value.ts';
import { callOnHost, foldLowered } from './constant-calls.ts';
import { bySign } from './mixed-signs.ts';

const EXACT_DIVISIONS = new Map<string, Rounding>([
  ['Math.floor', 'floor'],
  ['Math.ceil', 'ceil'],
  ['Math.trunc', 'trunc'],
]);

export function callBuiltin(cx: Context, name: string, given: readonly Value[]): Value {
  const args = given.map((argument) => present(cx, argument));
  const choice = args.findIndex(({ kind }) => kind === 'choice');
  if (choice >= 0) {
    const held = args.map((argument) => hold(cx, 'argument', argument));
    return dispatch(cx, held[choice]!, (option) =>
      callBuiltin(cx, name, held.with(choice, option)),
    );
  }
  const [first] = args;
  const rounding = EXACT_DIVISIONS.get(name);
  if (rounding && first?.kind === 'static' && first.byZero) return known(0);
  if (rounding && first?.kind === 'numeric' && first.quotient)
    return divideIntegers(cx, first.quotient, rounding);

  const builtin = BUILTINS.get(name)!;
  const areLiterals = args.every(({ kind }) => kind === 'static');
  const isJavaScript = /^(Math|Number)\./.test(name);
  if (areLiterals && !builtin.effects && (isJavaScript || cx.comptime)) {
    const value = callOnHost(cx, name, args);
    if (value) return value;
  }
  if (cx.comptime && builtin.effects)
    cx.fail('notStatic', `${name} works only while a kernel runs, not at build time.`);
  while (args.length > 0 && isUndefined(args.at(-1)!)) args.pop();
  const roles = rolesOf(cx, builtin, args.length);
  if (!(builtin.whole || builtin.keepsWhole) || !args.every(isNumber))
    return lowerCall(cx, builtin, args, roles);
  const exact = bySign(cx, name, args);
  if (exact) return computedFrom(cx, exact, builtin.keepsWhole ? args : []);
  const hasFloat = args.some((value) => value.kind === 'numeric' && isFloat(value.scalar));
  if (!builtin.keepsWhole || !args.every(isWhole))
    return lowerCall(cx, builtin, args, roles, builtin.whole ? ROUNDED : undefined);
  const whole = hasFloat ? wholeSite(cx, args) : ROUNDED;
  const integers = integersFor(cx, whole, args);
  return integers ? callBuiltin(cx, name, integers) : lowerCall(cx, builtin, args, roles, whole);
}

function rolesOf(cx: Context, { name, params }: Builtin, count: number): Role[] {
  const least = params.filter((param) => !param.optional).length;
  const most = params.at(-1)?.rest ? Infinity : params.length;
  if (count < least || count > most) {
    const signature = `${name}(${params.map((param) => param.name).join(', ')})`;
    cx.fail('arguments', `${signature} cannot take ${count} argument${count === 1 ? '' : 's'}.`);
  }
  return Array.from({ length: count }, (_, at) => (params[at] ?? params.at(-1)!).role);
}

/** The `T` of a call. */
function meetFor(cx: Context, { name, types }: Builtin, values: readonly NumberValue[]): Meeting {
  if (types.includes('boolean') && values.every(isBoolean))
    return { scalar: 'boolean', width: Math.max(...values.map(widthOfValue)) };
  let met = meet(cx, values, types.every(isFloat));
  if (!types.includes(met.scalar)) met = { ...met, scalar: kindOf(met.scalar) };
  if (types.includes(met.scalar)) return met;
  if (isInteger(met.scalar) && types.includes('f32')) return meet(cx, values, true);
  if (isFloat(met.scalar) && types.includes('i32') && values.every(isWhole))
    return { scalar: 'i32', width: met.width };
  if (met.scalar === 'u32' && types.includes('i32')) return { ...met, scalar: 'i32' };
  if (met.scalar === 'i32' && types.includes('u32')) return { ...met, scalar: 'u32' };
  return cx.fail(
    'mismatch',
    `${name} does not take ${met.scalar}.`,
    `Convert to one of ${types.join(', ')}.`,
  );
}

function plainValue(cx: Context, value: Value): unknown {
  if (value.kind !== 'struct' && value.kind !== 'list')
    return requireStatic(cx, value, 'This argument').value;
  const outer = cx.enter(cx.node);
  const fields = fieldsOf(cx, value, 'option').map(
    ([key, part]) => [key, plainValue(cx, part)] as const,
  );
  cx.leave(outer);
  return value.kind === 'list' ? fields.map(([, part]) => part) : Object.fromEntries(fields);
}

function memoryArgument(cx: Context, value: Value): Argument {
  if (value.kind === 'list' && value.items[0]?.site) cx.learn(value.identity.site, 'stored');
  // A built-in sees the memory itself, which must therefore have the declared type.
  const declared = value.kind === 'buffer' && value.shape && partType(value.view, 0);
  if (
    declared &&
    declared.kind === 'scalar' &&
    absorb(cx, value.shape!, convertTo(cx, known(0), declared.scalar, true), 'This array')
  )
    cx.stale = true;
  if (value.kind === 'place' && value.root.kind === 'registers')
    cx.learn(value.root.site, 'stored');
  const root =
    value.kind === 'buffer' ? value.memory : value.kind === 'place' ? value.root : undefined;
  if (!root || root.kind === 'registers' || root.kind === 'tables')
    return mismatch(cx, value, 'a buffer, or an array that the kernel made');
  const addressOf = (place: Place): Address => {
    recordAccess(cx, 'read', place);
    return addressIn(cx, { ...place, indexedAt: cx.node }, root);
  };
  const { space } = root;
  if (value.kind === 'buffer') {
    const at = (index: Expression): Address => addressOf(bufferElement(cx, value, index));
    return { kind: 'memory', element: root.element, space, length: lengthOf(root), at };
  }
  if (value.kind !== 'place' || value.type.kind !== 'array') return mismatch(cx, value, 'an array');
  const array = share(cx, root.name, value);
  const at = (index: Expression): Address => addressOf(elementPlace(array, index));
  return { kind: 'memory', element: value.type.element, space, length: int(value.type.length), at };
}

function lowerCall(
  cx: Context,
  builtin: Builtin,
  args: readonly Value[],
  roles: readonly Role[],
  whole?: Site,
): Value {
  const { name, params } = builtin;
  const numbersOf = (role: Role): NumberValue[] =>
    args.filter((_, at) => roles[at] === role).map((argument) => asNumber(cx, argument));
  const generic = numbersOf('T');
  const met = generic.length > 0 ? meetFor(cx, builtin, generic) : undefined;
  const width = Math.max(met?.width ?? 1, ...numbersOf('int').map(widthOfValue));
  let memory: Argument | undefined;
  const prepared = args.map((value, at): Argument => {
    const operand = (number: ReturnType<typeof typed>): Operand => {
      // An argument that is used once needs no variable, and one with effects must not change under it.
      const settle = builtin.effects ? hold : builtin.lower ? share : undefined;
      const { scalar, components } =
        settle?.(cx, (params[at] ?? params.at(-1)!).name, number) ?? number;
      return { kind: 'operand', scalar, components };
    };
    switch (roles[at]!) {
      case 'T':
        return operand(convertAndFill(cx, asNumber(cx, value), { scalar: met!.scalar, width }));
      case 'int':
        return operand(convertAndFill(cx, asNumber(cx, value), { scalar: 'i32', width }));
      case 'index': {
        const index = asIndex(cx, value);
        return operand(numeric(index.type.scalar, index));
      }
      case 'element': {
        const element = memory?.kind === 'memory' ? memory.element : undefined;
        if (!element || !isNumberType(element)) return operand(typed(cx, asNumber(cx, value)));
        const number = asNumber(cx, value);
        if (widthOfValue(number) > 1) return operand(convertTo(cx, number, element.scalar));
        return operand(
          convertAndFill(cx, number, { scalar: element.scalar, width: widthOf(element) }),
        );
      }
      case 'operand':
        return operand(typed(cx, asNumber(cx, value)));
      case 'type':
        return value.kind === 'elementType'
          ? { kind: 'type', type: value.type }
          : mismatch(cx, value, 'a type such as f32');
      case 'image':
        return value.kind === 'image' ? value : mismatch(cx, value, 'an image');
      case 'static':
        return { kind: 'static', value: plainValue(cx, value) };
      case 'memory': {
        const argument = memoryArgument(cx, value);
        memory ??= argument;
        return argument;
      }
    }
  });
  const lower = (): readonly Operand[] => lowerBuiltin(cx, builtin, prepared);
  const areConstant = prepared.every(
    (argument) =>
      argument.kind !== 'memory' &&
      argument.kind !== 'image' &&
      (argument.kind !== 'operand' || argument.components.every(({ kind }) => kind === 'constant')),
  );
  const folded = areConstant && !builtin.effects ? foldLowered(cx, lower) : undefined;
  if (!folded && cx.comptime) {
    const value = callOnHost(cx, name, args, met);
    return value ?? cx.fail('notStatic', `${name} cannot be evaluated at build time.`);
  }
  const operands = folded ?? lower();
  if (builtin.effects) cx.storedAt = ++cx.clock;
  const results = operands.map(({ scalar, components }): Value => {
    const hasTypeOfT = scalar === met?.scalar && name !== 'Math.fround';
    const weak = hasTypeOfT ? met.weak : undefined;
    const result = numericOf(scalar, components, weak, isFloat(scalar) ? whole : undefined);
    const takesFloats = isFloat(scalar) || builtin.whole || builtin.keepsWhole;
    const by = builtin.whole ? 'rounding' : 'arithmetic';
    return hasTypeOfT && takesFloats ? computedFrom(cx, result, generic, by) : result;
  });
  return results.length > 1 ? newList(cx, name, results) : (results[0] ?? UNDEFINED);
}

function lowerBuiltin(
  cx: Context,
  { name, lower }: Builtin,
  args: readonly Argument[],
): readonly Operand[] {
  if (!lower) {
    const operands = args.filter((argument) => argument.kind === 'operand');
    const { scalar, components } = operands[0]!;
    const result = name === 'halfToFloat' ? 'f32' : name === 'floatToHalf' ? 'i32' : scalar;
    const calls = components.map((_, at) =>
      call(
        name,
        operands.map((each) => each.components[at]!),
        kindOf(result),
      ),
    );
    return [{ kind: 'operand', scalar: result, components: calls }];
  }
  try {
    return lower(args, { builder: cx.builder, span: cx.span });
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    throw new Failure({ ...cx.diagnose('mismatch', error.message, error.fix), code: error.code });
  }
}
