/** Diagnostics for people. esbuild draws the code frames, so they look alike in every integration. */
import { formatMessagesSync, type Location, type PartialMessage } from 'esbuild';
import type { Span } from '../compiler/ir/nodes.ts';
import type { Diagnostic } from './diagnostic.ts';

interface Sources {
  spanText(file: string): string | undefined;
}

/** esbuild counts in bytes of UTF-8. */
function locate({ file, line, column, length }: Span, sources: Sources): Partial<Location> {
  const lineText = sources.spanText(file)?.split(/\r\n|[\r\n\u2028\u2029]/)[line - 1] ?? '';
  return {
    file,
    line,
    lineText,
    column: Buffer.byteLength(lineText.slice(0, column - 1)),
    length: Buffer.byteLength(lineText.slice(column - 1, column - 1 + length)),
  };
}

export function toMessage(diagnostic: Diagnostic, sources: Sources): PartialMessage {
  const { code, message, fix, span, notes } = diagnostic;
  return {
    text: `${code}: ${message}`,
    location: locate(span, sources),
    notes: [
      { text: fix },
      ...notes.map((note) => ({ text: note.message, location: locate(note.span, sources) })),
    ],
    detail: diagnostic,
  };
}

export function formatDiagnostics(
  diagnostics: readonly Diagnostic[],
  sources: Sources,
  color = false,
): string {
  return diagnostics
    .flatMap((each) =>
      formatMessagesSync([toMessage(each, sources)], { kind: each.severity, color }),
    )
    .join('');
}

/** A filter that lets each diagnostic pass once. A shared helper's comes up for every module that uses it. */
export function onceEach(): (diagnostics: readonly Diagnostic[]) => Diagnostic[] {
  const seen = new Set<string>();
  return (diagnostics) =>
    diagnostics.filter(({ span, message }) => {
      const key = JSON.stringify([span, message]);
      return !seen.has(key) && seen.add(key);
    });
}

/** The fault is in the user's source, so our own stack would only hide the message. */
export function buildFailure(text: string): Error {
  const error = new Error(`tscompute cannot compile this module.\n\n${text}`);
  error.stack = `Error: ${error.message}`;
  return error;
}
