/** Hooks for `module.registerHooks`, which runs them on the program's thread. */
import Module, {
  type LoadFnOutput,
  type LoadHookContext,
  type ResolveFnOutput,
  type ResolveHookContext,
} from 'node:module';
import { readOrTranspile } from './cache.ts';
import { formatOf, moduleFor, noteResolved, requestsFor, typescriptPath } from './imports.ts';

type Hook<Context, Output> = (
  name: string,
  context: Context,
  next: (name: string, context: Context) => Output,
) => Output;

/** Node 20's types lack this. */
interface Registry {
  registerHooks(hooks: { resolve: typeof resolve; load: typeof load }): void;
}

const resolve: Hook<ResolveHookContext, ResolveFnOutput> = (specifier, context, next) => {
  // These hooks also see `require`, which has its own. Conditions cannot tell, since users add any.
  if (context.importAttributes === undefined) return next(specifier, context);
  const { first, fallback } = requestsFor(specifier, context.parentURL);
  try {
    const resolved = next(first, context);
    noteResolved(resolved.url, context.parentURL);
    return resolved;
  } catch (error) {
    if (fallback === undefined) throw error;
    return next(fallback, context);
  }
};

const load: Hook<LoadHookContext, LoadFnOutput> = (url, context, next) => {
  const path = typescriptPath(url);
  if (path === undefined) return next(url, context);
  const wanted = formatOf(path);
  return moduleFor(url, wanted, readOrTranspile(path, wanted));
};

export function hookImportInThread(): void {
  (Module as typeof Module & Registry).registerHooks({ resolve, load });
}
