import type { Span } from './ir/nodes.ts';

/** A fault in the user's kernel. `code` is stable, and docs/errors.md explains each. */
export class CompileError extends Error {
  override readonly name = 'CompileError';

  constructor(
    readonly code: `TC${number}`,
    message: string,
    readonly fix: string,
    readonly span: Span,
  ) {
    super(message);
  }
}

/** A kernel that one target cannot express. It then fails on that target's devices only. */
export class UnsupportedOnTarget extends Error {
  override readonly name = 'UnsupportedOnTarget';
}

/** For a node that an earlier pass should have removed: a bug of the compiler, never the user's. */
export function unlowered(node: { readonly kind: string }): never {
  throw new Error(`A '${node.kind}' node was not lowered.`);
}
