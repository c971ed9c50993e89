/** Replaces each call that a target lacks with the library's routine. */
import { TARGETS, type Target } from '../../dsl/format.ts';
import { BUILTINS, nativeSpelling } from '../builtins/table.ts';
import { Builder } from '../ir/builder.ts';
import { Cloner } from '../ir/clone.ts';
import { convert, read } from '../ir/expressions.ts';
import { rewriteWithBuilder } from '../ir/hoist.ts';
import type { Block, ExpressionOf, Statement, Variable } from '../ir/nodes.ts';
import { rewriteStatements, walkAllExpressions } from '../ir/traverse.ts';
import type { Library } from '../options.ts';
import { promotePrivateArrays } from './promote.ts';
import { unroll } from './unroll.ts';

/** A routine with its own calls inlined. `result` is declared at the top level of `body`. */
interface Prepared {
  readonly params: readonly Variable[];
  readonly body: Block;
  readonly result: Variable;
}

const caches = new WeakMap<Library, Map<string, Prepared>>();

function isMissing({ name, args }: ExpressionOf<'call'>, target: Target): boolean {
  return nativeSpelling(name, target, args[0]!.type.scalar) === undefined;
}

/** Which of the targets lack a function that the code calls. */
export function targetsNeedingLibrary(body: Block): Set<Target> {
  const needing = new Set<Target>();
  walkAllExpressions(body, (node) => {
    if (node.kind === 'call')
      for (const target of TARGETS) if (isMissing(node, target)) needing.add(target);
  });
  return needing;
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
  return rewriteWithBuilder(body, (node, builder) => {
    if (node.kind !== 'call') return node;
    const routine = routineFor(node);
    if (!routine) return node;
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
  const body = promotePrivateArrays(unroll(builder.statements));
  prepared = { params: routine.params, body: inlineLibrary(body, target, library), result };
  cache.set(key, prepared);
  return prepared;
}

function withoutSpan(node: Statement): Statement {
  return node.kind === 'assert' || node.kind === 'print' ? node : { ...node, span: undefined };
}
