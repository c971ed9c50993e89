/** Faults of a file as a whole, which the front end does not look for. */
import { relative } from 'node:path';
import ts from 'typescript';
import type { Span } from '../compiler/ir/nodes.ts';
import type { Diagnostic } from './diagnostic.ts';
import { forwardSlashes } from './project/source-text.ts';

export function spanAt(file: ts.SourceFile, start: number, length: number, root: string): Span {
  const { line, character } = file.getLineAndCharacterOfPosition(start);
  const path = forwardSlashes(relative(root, file.fileName));
  return { file: path, line: line + 1, column: character + 1, length };
}

function lostCharacters(severity: Diagnostic['severity'], span: Span): Diagnostic {
  const message = 'This file is neither UTF-8 nor UTF-16, so characters such as this one are lost.';
  return { severity, code: 'TC3003', message, fix: 'Save the file as UTF-8.', span, notes: [] };
}

/** What TypeScript says of a lost character in a name. */
const APPEARS_BINARY = 1490;
const firstSyntaxErrors = new WeakMap<ts.SourceFile, readonly ts.DiagnosticWithLocation[]>();

/** The parser's errors are public only through a program, so this makes one of the file alone. */
function parseErrors(file: ts.SourceFile): readonly ts.DiagnosticWithLocation[] {
  const options = {
    noLib: true,
    noResolve: true,
    allowJs: true,
    resolveJsonModule: true,
    types: [],
  };
  const program = ts.createProgram([file.fileName], options, {
    ...ts.createCompilerHost(options),
    getSourceFile: () => file,
    readFile: () => undefined,
    fileExists: () => false,
    resolveModuleNameLiterals: (literals) => literals.map(() => ({ resolvedModule: undefined })),
  });
  return program.getSyntacticDiagnostics(file);
}

export function syntaxErrors(file: ts.SourceFile, root: string): Diagnostic[] {
  // The errors after the first are mostly its echoes.
  if (!firstSyntaxErrors.has(file)) firstSyntaxErrors.set(file, parseErrors(file).slice(0, 1));
  const errors = firstSyntaxErrors.get(file)!;
  const lostAt = file.text.indexOf('\ufffd');
  if (errors[0]?.code === APPEARS_BINARY && lostAt >= 0) {
    return [lostCharacters('error', spanAt(file, lostAt, 1, root))];
  }
  return errors.map(({ start, length, messageText }) => ({
    severity: 'error',
    code: 'TC3001',
    message: ts.flattenDiagnosticMessageText(messageText, '\n'),
    fix: 'Correct the syntax; the kernels that need this file cannot be compiled until then.',
    span: spanAt(file, start, length, root),
    notes: [],
  }));
}

/** A mark that opens a comment or one of its lines, or follows other tags there. Prose is left alone. */
const MARK = /(?<=^[\s/*]*(?:@\w+\s+)*)@kernels?(?![\w/-])/gim;

function isInDocComment(comment: string): boolean {
  return comment.startsWith('/**');
}

/** Warns of what was meant as `@kernel` but marks nothing. */
export function markWarnings(file: ts.SourceFile, root: string): Diagnostic[] {
  const warnings = new Map<number, Diagnostic>();
  const candidates = Array.from(file.text.matchAll(/@kernel/gi), (match) => match.index);

  function check({ pos, end }: ts.CommentRange): void {
    const comment = file.text.slice(pos, end);
    for (const { 0: mark, index } of comment.matchAll(MARK)) {
      if (mark === '@kernel' && isInDocComment(comment)) continue;
      const reason =
        mark === '@kernel' ? 'counts only in a /** */ comment' : 'is not spelled @kernel';
      warnings.set(pos + index, {
        severity: 'warning',
        code: 'TC3002',
        message: `${mark} ${reason}, so this function is not compiled.`,
        fix: 'Write /** @kernel */ before the function.',
        span: spanAt(file, pos + index, mark.length, root),
        notes: [],
      });
    }
  }

  (function visit(node: ts.Node): void {
    if (!candidates.some((at) => at >= node.pos && at < node.end) || ts.isJsxText(node)) return;
    ts.getTrailingCommentRanges(file.text, node.pos)?.forEach(check);
    ts.getLeadingCommentRanges(file.text, node.pos)?.forEach(check);
    ts.forEachChild(node, visit);
  })(file);
  return [...warnings.values()];
}

/** Comments in a legacy code page do no harm, but text that a kernel prints would come out wrong. */
export function encodingWarnings(file: ts.SourceFile, root: string): Diagnostic[] {
  const lost = (node: ts.Node): ts.Node | undefined =>
    ts.isLiteralExpression(node) || ts.isTemplateLiteralToken(node)
      ? node.text.includes('\ufffd')
        ? node
        : undefined
      : ts.forEachChild(node, lost);
  const node = lost(file);
  if (!node) return [];
  return [
    lostCharacters('warning', spanAt(file, file.text.indexOf('\ufffd', node.getStart()), 1, root)),
  ];
}
