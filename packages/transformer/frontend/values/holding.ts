/**
 * Keeps values as they were when JavaScript would have computed them. An IR expression is evaluated
 * where it is used, so one that something disturbs before then must go into a variable.
 */
import { read } from '../../../compiler/ir/expressions.ts';
import type { Expression, Statement, Variable } from '../../../compiler/ir/nodes.ts';
import { someExpression } from '../../../compiler/ir/traverse.ts';
import type { Context } from '../context.ts';
import { numericOf, type Value } from './value.ts';

/** What a component adds to the name of its vector. */
export function componentSuffix(position: number, width: number): string {
  if (width === 1) return '';
  return width > 4 ? `_s${position.toString(16)}` : `_${'xyzw'[position]}`;
}

/** Rewrites the expressions that a value has yet to evaluate. */
function mapValue<V extends Value>(
  value: V,
  map: (expression: Expression, suffix: string) => Expression,
): V {
  switch (value.kind) {
    case 'numeric': {
      const width = value.components.length;
      const components = value.components.map((part, at) => map(part, componentSuffix(at, width)));
      const unsigned = value.unsigned && map(value.unsigned, '_unsigned');
      if (unsigned === value.unsigned && components.every((c, at) => c === value.components[at]))
        return value;
      const { scalar, weak, whole, follows, open, shifted } = value;
      // `V` is `Numeric` here, which tsc cannot tell.
      return numericOf(scalar, components, weak, whole, unsigned, follows, open, shifted) as V;
    }
    case 'place': {
      const path = value.path.map((step) =>
        step.kind === 'element' ? { kind: step.kind, index: map(step.index, '_index') } : step,
      );
      return { ...value, index: map(value.index, '_index'), path };
    }
    case 'text':
      return {
        ...value,
        parts: value.parts.map((part) => (typeof part === 'string' ? part : mapValue(part, map))),
      };
    default:
      return value;
  }
}

function isCheap({ kind }: Expression): boolean {
  return kind === 'constant' || kind === 'input' || kind === 'id' || kind === 'read';
}

function declare(cx: Context, name: string, value: Expression): Expression {
  const variable = cx.builder.declare(name, value);
  cx.origins.set(variable, value);
  return read(variable);
}

/** An expression that is cheap to repeat until the next assignment. */
export function shareExpression(cx: Context, name: string, value: Expression): Expression {
  return isCheap(value) ? value : declare(cx, name, value);
}

export function holdExpression(cx: Context, name: string, value: Expression): Expression {
  const changes = value.kind === 'read' && cx.assignedAt.has(value.variable);
  return isCheap(value) && !changes ? value : declare(cx, name, value);
}

/** The same value, cheap to repeat until the next assignment. */
export function share<V extends Value>(cx: Context, name: string, value: V): V {
  return mapValue(value, (part, suffix) => shareExpression(cx, name + suffix, part));
}

/** The same value, cheap to repeat for good. */
export function hold<V extends Value>(cx: Context, name: string, value: V): V {
  if (value.kind === 'static') return value;
  return mapValue(value, (part, suffix) => holdExpression(cx, name + suffix, part));
}

/** Like `hold`, but a scalar always gets a variable with the user's name. */
export function holdNamed(cx: Context, name: string, value: Value): Value {
  if (value.kind !== 'numeric' || value.components.length > 1) return hold(cx, name, value);
  return mapValue(value, (part, suffix) =>
    part.kind === 'constant' ? part : declare(cx, name + suffix, part),
  );
}

export function assignVariable(cx: Context, variable: Variable, value: Expression): void {
  cx.builder.assign(variable, value);
  cx.assignedAt.set(variable, ++cx.clock);
}

/** Operands evaluated from left to right. */
export class Operands {
  private readonly entries: { value: Value; position: number; time: number }[] = [];

  constructor(private readonly cx: Context) {}

  add(value: Value): this {
    const { cx } = this;
    this.entries.push({ value, position: cx.builder.statements.length, time: cx.clock });
    return this;
  }

  /** Saves each operand that a later one disturbed, back where it was evaluated. */
  finish(): Value[] {
    const { cx, entries } = this;
    const { statements } = cx.builder;
    const end = statements.length;
    for (let at = entries.length - 1; at >= 0; at--) {
      const entry = entries[at]!;
      if (entry.position === end) continue;
      const isDisturbed = (node: Expression): boolean =>
        node.kind === 'read'
          ? (cx.assignedAt.get(node.variable) ?? 0) > entry.time
          : node.kind === 'load' && cx.storedAt > entry.time;
      const saves: Statement[] = cx.builder.nest(() => {
        entry.value = mapValue(entry.value, (part) => {
          const name = part.kind === 'read' ? `${part.variable.name}_before` : 'earlier';
          return someExpression(part, isDisturbed) ? declare(cx, name, part) : part;
        });
      });
      if (saves.length > 0) statements.splice(entry.position, 0, ...saves);
    }
    return entries.map((entry) => entry.value);
  }
}
