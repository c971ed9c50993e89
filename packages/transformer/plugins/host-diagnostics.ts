/** Diagnostics for the user's own TypeScript, which may be another version than ours. */
import { resolve } from 'node:path';
import type ts from 'typescript';
import type { Span } from '../../compiler/ir/nodes.ts';
import type { Diagnostic } from '../diagnostic.ts';
import { forwardSlashes } from '../project/source-text.ts';

export interface Host {
  readonly ts: typeof ts;
  readonly program: ts.Program;
  readonly root: string;
}

export function pathOfSpan(span: Span, root: string): string {
  return forwardSlashes(resolve(root, span.file));
}

/** The diagnostic is shown at `shownAt`, and the rest of its trail becomes related information. */
export function toHostDiagnostic(diagnostic: Diagnostic, shownAt: Span, host: Host): ts.Diagnostic {
  const { DiagnosticCategory } = host.ts;
  const { code, message, fix, severity, span, notes } = diagnostic;

  function at(where: Span, text: string): ts.DiagnosticRelatedInformation {
    const file = host.program.getSourceFile(pathOfSpan(where, host.root));
    const lineStart = file?.getLineStarts()[where.line - 1];
    // The user's program knows a library by its declarations, and so lacks its source.
    const isKnown = lineStart !== undefined;
    return {
      category: DiagnosticCategory.Message,
      code: Number(code.slice(2)),
      file: isKnown ? file : undefined,
      start: isKnown ? lineStart + where.column - 1 : undefined,
      length: isKnown ? where.length : undefined,
      messageText: isKnown ? text : `${where.file}:${where.line}:${where.column}: ${text}`,
    };
  }

  const origin = shownAt === span ? '' : ` (in ${span.file}:${span.line}:${span.column})`;
  const trail = [{ span, message }, ...notes].filter((step) => step.span !== shownAt);
  return {
    ...at(shownAt, `${code}: ${message}${origin}\n${fix}`),
    category: severity === 'error' ? DiagnosticCategory.Error : DiagnosticCategory.Warning,
    source: 'tscompute',
    relatedInformation: trail.map((step) => at(step.span, step.message)),
  };
}
