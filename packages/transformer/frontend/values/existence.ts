/** `if (ps[i])` and `xs[i] === undefined` ask whether an index is good, and read nothing to check. */
import { int, lengthOf } from '../../../compiler/ir/expressions.ts';
import type { Expression } from '../../../compiler/ir/nodes.ts';
import type { Context } from '../context.ts';
import { compare, convert } from './folded.ts';
import { share } from './holding.ts';
import type { Value } from './value.ts';

function requireBelow(cx: Context, index: Expression, length: Expression): void {
  const condition = compare('lt', convert('u32', index), convert('u32', length));
  if (condition.kind === 'constant' && condition.value) return;
  const message = 'This names an element whose index is out of range.';
  cx.builder.emit({ kind: 'assert', condition, message, span: cx.span });
}

/** Fails the launch, as any bad index does, where JavaScript would have found `undefined`. */
export function requireExistence(cx: Context, value: Value): void {
  if (!cx.checked || cx.comptime) return;
  if (value.kind === 'numeric') share(cx, 'tested', value);
  if (value.kind !== 'place' || !value.indexedAt || value.root.kind === 'registers') return;
  const { root, index, path } = value;
  requireBelow(cx, index, root.kind === 'tables' ? int(root.list.items.length) : lengthOf(root));
  let type = root.element;
  for (const step of path) {
    if (type.kind === 'struct' && step.kind === 'member') type = type.fields[step.position]!.type;
    else if (type.kind === 'array' && step.kind === 'element') {
      requireBelow(cx, step.index, int(type.length));
      type = type.element;
    }
  }
}
