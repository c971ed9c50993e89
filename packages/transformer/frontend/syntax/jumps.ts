/**
 * `break`, `continue` and `return`. A jump stays pending until it crosses something that is decided
 * at run time. One that reaches its target first needs no code at all.
 */
import type { Context, Target } from '../context.ts';
import { join, type Arm } from '../values/join.ts';
import { UNDEFINED, type Value } from '../values/value.ts';

export interface Jump {
  readonly target: Target;
  readonly value: Value;
}

/** How a statement ends: normally, with a pending jump, or with every path gone at run time. */
export type Completion = undefined | Jump | 'gone';

export function newTarget(
  cx: Context,
  kind: Target['kind'],
  name: string,
  { labels = [], label = { name }, jump = 'break', named, returns }: Partial<Target> = {},
): Target {
  return { kind, labels, label, jump, named, returns, start: ++cx.clock, arms: [] };
}

/** Ends the statements being built with a pending jump. */
export function emitJump(cx: Context, completion: Completion): void {
  if (typeof completion !== 'object') return;
  const { target, value } = completion;
  const { jump: kind, label } = target;
  cx.builder.emit(kind === 'return' ? { kind } : { kind, label });
  cx.jumps.push(cx.now());
  target.arms.push({ statements: cx.builder.statements, value, jumps: true });
}

export function withTarget(cx: Context, target: Target, body: () => Completion): Completion {
  cx.targets.push(target);
  const completion = body();
  cx.targets.pop();
  return completion;
}

/** Runs `body`, which may jump to its end. It becomes a block only if it does so at run time. */
export function labelled(
  cx: Context,
  target: Target,
  body: () => Completion,
): { readonly completion: Completion; readonly value: Value } {
  const { builder } = cx;
  const { span } = builder;
  const position = builder.statements.length;
  const completion = withTarget(cx, target, body);
  const own =
    typeof completion === 'object' && completion.target === target ? completion : undefined;
  if (target.arms.length === 0)
    return { completion: own ? undefined : completion, value: own?.value ?? UNDEFINED };
  const outer = builder.statements;
  const statements = (builder.statements = outer.splice(position));
  if (!own) emitJump(cx, completion);
  builder.statements = outer;
  builder.span = span;
  const end: Arm[] = own || !completion ? [{ statements, value: own?.value ?? UNDEFINED }] : [];
  const block = { kind: 'block', label: target.label, body: statements } as const;
  const value = join(cx, target.label.name, [...target.arms, ...end], target.start, block);
  return { completion: undefined, value };
}
