/** Built-ins whose arguments are known at compile time. */
import type { Operand } from '../../../compiler/builtins/builtin.ts';
import type { Expression, Variable } from '../../../compiler/ir/nodes.ts';
import { rewriteExpression } from '../../../compiler/ir/traverse.ts';
import { fold } from '../../../compiler/passes/fold.ts';
import * as dsl from '../../../dsl/index.ts';
import { hostVector } from '../../../dsl/vector.ts';
import type { Context } from '../context.ts';
import { newList } from '../values/aggregates.ts';
import { convertTo, type Meeting } from '../values/numbers.ts';
import { natively } from '../values/static-operators.ts';
import { known, numeric, staticOf, type Value } from '../values/value.ts';

/** The results of `lower`, if folding alone makes them constants. It leaves no code behind. */
export function foldLowered(
  cx: Context,
  lower: () => readonly Operand[],
): readonly Operand[] | undefined {
  let operands: readonly Operand[] = [];
  const statements = cx.builder.nest(() => (operands = lower()));
  const values = new Map<Variable, Expression>();
  const evaluate = (root: Expression): Expression =>
    rewriteExpression(root, (node) =>
      node.kind === 'read' ? (values.get(node.variable) ?? node) : fold(node, true),
    );
  for (const statement of statements) {
    const value = statement.kind === 'let' && evaluate(statement.value);
    if (!value || value.kind !== 'constant') return undefined;
    values.set(statement.variable, value);
  }
  const results = operands.map((operand) => ({
    ...operand,
    components: operand.components.map(evaluate),
  }));
  return results.every(({ components }) => components.every(({ kind }) => kind === 'constant'))
    ? results
    : undefined;
}

function hostArgument(value: Value): unknown {
  if (value.kind !== 'numeric' || value.components.length === 1) return staticOf(value)?.value;
  return hostVector(
    value.components.map((part) => (part.kind === 'constant' ? Number(part.value) : NaN)),
  );
}

const HOST_FUNCTIONS = new Map<string, unknown>([
  ...Object.entries({ ...dsl, isNaN, isFinite }),
  ...[Math, Number].flatMap((owner) =>
    Object.getOwnPropertyNames(owner).map(
      (key) => [`${owner === Math ? 'Math' : 'Number'}.${key}`, Reflect.get(owner, key)] as const,
    ),
  ),
]);

/** Runs the host's version of a built-in. With `type`, the result gets that type. */
export function callOnHost(
  cx: Context,
  name: string,
  args: readonly Value[],
  type?: Meeting,
): Value | undefined {
  const target = HOST_FUNCTIONS.get(name);
  if (
    typeof target !== 'function' ||
    args.some(({ kind }) => kind !== 'static' && kind !== 'numeric')
  )
    return undefined;
  const toValue = (result: unknown): Value => {
    if (!Array.isArray(result)) {
      const value = known(
        typeof result === 'bigint' || typeof result === 'boolean' ? result : Number(result),
      );
      return type && !type.weak && typeof result === 'number'
        ? convertTo(cx, value, type.scalar, true)
        : value;
    }
    const parts = result.map(toValue);
    // The host's vectors are frozen, and its tuples are not.
    if (!Object.isFrozen(result)) return newList(cx, name, parts);
    const components = parts.flatMap((part) => (part.kind === 'numeric' ? part.components : []));
    return components.length === parts.length
      ? numeric(type!.scalar, ...components)
      : newList(cx, name, parts);
  };
  return toValue(
    natively(cx, (): unknown => Reflect.apply(target, undefined, args.map(hostArgument))),
  );
}
