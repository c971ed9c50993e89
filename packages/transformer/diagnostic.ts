import type { Span } from '../compiler/ir/nodes.ts';

/** What a build reports. `code` is stable, and docs/errors.md explains each. */
export interface Diagnostic {
  readonly severity: 'error' | 'warning';
  readonly code: `TC${number}`;
  readonly message: string;
  readonly fix: string;
  readonly span: Span;
  /** The calls and template uses that led here, innermost first. */
  readonly notes: readonly { readonly message: string; readonly span: Span }[];
}

export function hasErrors(diagnostics: readonly Diagnostic[]): boolean {
  return diagnostics.some(({ severity }) => severity === 'error');
}
