/** Runs the evaluator until what it assumes is what it finds. */
import type ts from 'typescript';
import type { Diagnostic } from '../diagnostic.ts';
import { Context, Site, type Frame } from './context.ts';
import { Failure, LIMITS } from './failure.ts';
import type { Project } from './source/project.ts';
import { widenAlongFlows } from './values/flows.ts';
import { checkSharing } from './values/sharing.ts';

export interface Settled<T> {
  /** Left out when there are errors. */
  readonly result?: T;
  readonly diagnostics: readonly Diagnostic[];
}

export interface Task {
  readonly node: ts.Node;
  readonly checked?: boolean;
  /** The use of a template that led here. */
  readonly origin?: Frame;
  /** A run that this one is a part of, and shares its limits with. */
  readonly outer?: Context;
}

export function settle<T>(
  project: Project,
  { node, checked, origin, outer }: Task,
  action: (cx: Context) => T,
): Settled<T> {
  const site = new Site();
  let steps = outer?.steps ?? 0;
  for (let run = 0; ; run++) {
    const cx = new Context(project, node, site, run, checked);
    cx.steps = steps;
    cx.depth = outer?.depth ?? 0;
    if (origin) cx.frames.push(origin);
    let result: T | undefined;
    try {
      result = cx.recover(
        () => action(cx),
        () => undefined,
      );
      if (cx.failures === 0 && !cx.stale) checkSharing(cx);
      if (cx.stale && cx.hurried) widenAlongFlows(cx);
      if (cx.stale && run + 1 === LIMITS.passes)
        cx.stop('passes', `The types here are still changing after ${LIMITS.passes} passes.`);
    } catch (error) {
      if (outer) throw error;
      if (error instanceof Failure) return { diagnostics: [error.diagnostic!] };
      if (!(error instanceof RangeError) || !error.message.includes('call stack')) throw error;
      return { diagnostics: [cx.diagnose('nesting', 'This code is nested too deeply.')] };
    }
    steps = cx.steps;
    if (outer) outer.steps = steps;
    if (cx.stale) continue;
    for (const [name, type] of cx.inferred)
      if (name.getSourceFile() === project.file)
        project.inferred.set(name, (project.inferred.get(name) ?? new Set<string>()).add(type));
    const { diagnostics } = cx;
    const hasErrors = diagnostics.some(({ severity }) => severity === 'error');
    return hasErrors ? { diagnostics } : { result, diagnostics };
  }
}
