/** What all work-items of a group do alike, and the barriers that only some of them reach. */
import { CompileError } from '../errors.ts';
import type { Block, Kernel, Span, Statement } from '../ir/nodes.ts';
import { hasBarrier } from '../ir/queries.ts';
import { walkStatements } from '../ir/traverse.ts';
import { analyseDivergence, MOST_ROUNDS, type Divergence } from './divergence.ts';
import { VARYING } from './stride.ts';

/** Loads from one address count as uniform: only a data race could make them differ. */
export function analyseGroup({ body, requiredGroup, span }: Kernel): Divergence {
  const group = analyseDivergence(body, {
    id({ id, axis }) {
      if (id === 'group' || requiredGroup?.[axis] === 1) return 0;
      return axis === 0 ? 1 : VARYING;
    },
  });
  if (!group.gaveUp || !hasBarrier(body)) return group;
  throw new CompileError(
    'TC2001',
    `Cannot tell whether the whole group reaches each barrier(): a loop hands a value on through more than ${MOST_ROUNDS} branches, one in each round.`,
    'Move that work into a kernel without barriers.',
    span,
  );
}

export function checkBarriers(kernel: Kernel): CompileError[] {
  if (!hasBarrier(kernel.body)) return [];
  const { body, partial } = analyseGroup(kernel);
  // An unrolled loop or a helper called twice repeats a barrier of the source.
  const errors = new Map<string, CompileError>();
  const report = (block: Block, cause: Statement): void =>
    walkStatements(block, ({ kind, span = kernel.span }) => {
      const place = `${span.file}:${span.line}:${span.column}`;
      if (kind === 'barrier' && !errors.has(place)) errors.set(place, partialBarrier(span, cause));
    });
  walkStatements(body, (node) => {
    const cause = partial.get(node);
    if (cause && (node.kind === 'barrier' || node.kind === 'loop')) report([node], cause);
  });
  return [...errors.values()];
}

function partialBarrier(span: Span, cause: Statement): CompileError {
  const file = cause.span?.file === span.file ? '' : ` of ${cause.span?.file}`;
  const place = cause.span ? ` on line ${cause.span.line}${file}` : '';
  const reason =
    cause.kind === 'if'
      ? `the condition${place} can differ between work-items`
      : `some work-items can leave early${place}`;
  return new CompileError(
    'TC2001',
    `Only part of a group may reach this barrier(): ${reason}.`,
    'Let every work-item reach the barrier, and put only the work around it under the condition.',
    span,
  );
}
