/** Replaces each call that a target lacks with the library's routine. */
import type { Target } from '../../dsl/format.ts';
import { BUILTINS, nativeSpelling } from '../builtins/table.ts';
import { CompileError } from '../errors.ts';
import { Builder } from '../ir/builder.ts';
import { Cloner } from '../ir/clone.ts';
import { convert, read } from '../ir/expressions.ts';
import { rewriteWithBuilder } from '../ir/hoist.ts';
import type { Block, ExpressionOf, Span, Statement, Variable } from '../ir/nodes.ts';
import { rewriteStatements, walkStatements } from '../ir/traverse.ts';
import type { Library } from '../options.ts';
import { promotePrivateArrays } from './promote.ts';
import { unroll } from './unroll.ts';

/** A routine with its own calls inlined. `result` is declared at the top level of `body`. */
interface Prepared {
  readonly params: readonly Variable[];
  readonly body: Block;
  readonly result: Variable;
  readonly statements: number;
}

/** The most statements that routines may add to one kernel. */
const MOST_STATEMENTS = 200_000;

const caches = new WeakMap<Library, Map<string, Prepared>>();

export function isMissing({ name, args }: ExpressionOf<'call'>, target: Target): boolean {
  return nativeSpelling(name, target, args[0]!.type.scalar) === undefined;
}

export function inlineLibrary(body: Block, target: Target, library: Library): Block {
  return inlineCalls(body, (node) =>
    isMissing(node, target) ? prepare(node, target, library) : undefined,
  );
}

/** Replaces the calls that cannot be trusted on vectors. Only OpenCL's targets still have any. */
export function inlineForVectors(body: Block, library: Library): Block {
  return inlineCalls(body, (node) => {
    const name = BUILTINS.get(node.name)?.onVectors?.[node.args[0]!.type.scalar];
    return name ? prepare({ ...node, name }, 'opencl-c', library) : undefined;
  });
}

function inlineCalls(
  body: Block,
  routineFor: (node: ExpressionOf<'call'>) => Prepared | undefined,
): Block {
  let added = 0;
  return rewriteWithBuilder(body, (node, builder) => {
    if (node.kind !== 'call') return node;
    const routine = routineFor(node);
    if (!routine) return node;
    added += routine.statements;
    // Only a kernel's own statements have spans, and only a kernel is so large.
    if (added > MOST_STATEMENTS && builder.span) throw tooLarge(node.name, builder.span);
    const cloner = new Cloner();
    for (const [position, param] of routine.params.entries()) {
      cloner.variables.set(
        param,
        builder.declare(param.name, convert(param.type.scalar, node.args[position]!)),
      );
    }
    builder.emitAll(cloner.block(routine.body));
    return cloner.expression(read(routine.result));
  });
}

function prepare(
  { name, args, type }: ExpressionOf<'call'>,
  target: Target,
  library: Library,
): Prepared {
  const kinds = args.map((arg) => arg.type.scalar);
  const key = [target, name, type.scalar, ...kinds].join(' ');
  let cache = caches.get(library);
  if (!cache) caches.set(library, (cache = new Map<string, Prepared>()));
  let prepared = cache.get(key);
  if (prepared) return prepared;

  const routine = library.routine(name, kinds);
  const builder = new Builder();
  // Without spans of their own, the statements take the span of each call.
  builder.emitAll(rewriteStatements(routine.body, withoutSpan));
  const result = builder.declare(name, convert(type.scalar, routine.result));
  const body = inlineLibrary(promotePrivateArrays(unroll(builder.statements)), target, library);
  let statements = 0;
  walkStatements(body, () => statements++);
  prepared = { params: routine.params, body, result, statements };
  cache.set(key, prepared);
  return prepared;
}

function tooLarge(name: string, span: Span): CompileError {
  return new CompileError(
    'TC1302',
    `With this call of ${name}, the built-in functions that must be inlined pass ${MOST_STATEMENTS.toLocaleString('en-US')} statements.`,
    'Call them from fewer places, or use a run-time loop.',
    span,
  );
}

function withoutSpan(node: Statement): Statement {
  return node.kind === 'assert' || node.kind === 'print' ? node : { ...node, span: undefined };
}
