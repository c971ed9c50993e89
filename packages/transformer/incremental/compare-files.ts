/**
 * Tells which top-level statements of a file an edit cannot have affected. It goes by spelling and
 * ignores scopes, so it can only suspect too many.
 */
import ts from 'typescript';
import type { Position } from '../../dsl/format.ts';
import { isWritten, walk } from '../frontend/source/nodes.ts';

interface FileChange {
  /** Where a node ended before the edit, unless the edit may change what it means. */
  earlierEnd(node: ts.Node): number | undefined;
  /** The line that a place of such a node is on now. Its column stays. */
  lineNow(position: Position): number;
}

interface Piece {
  readonly statement: ts.Statement;
  /** Of its first comment or token. */
  readonly start: number;
  readonly line: number;
  readonly column: number;
  readonly text: string;
}

const WORD = /[\p{ID_Continue}$\u200c\u200d]+/gu;

function wordsOf(text: string): string[] {
  return text.match(WORD) ?? [];
}

function piecesOf(file: ts.SourceFile): Piece[] {
  return file.statements.map((statement) => {
    const text = statement.getFullText(file).trimStart();
    const start = statement.end - text.length;
    const { line, character } = file.getLineAndCharacterOfPosition(start);
    return { statement, start, line: line + 1, column: character + 1, text };
  });
}

function declaredBy({ statement, text }: Piece): string[] {
  if (ts.isVariableStatement(statement))
    return statement.declarationList.declarations.flatMap(({ name }) => wordsOf(name.getText()));
  if (ts.isImportDeclaration(statement)) return wordsOf(statement.importClause?.getText() ?? '');
  if (ts.isDeclarationStatement(statement)) return wordsOf(statement.name?.getText() ?? '');
  // A `var` in a block belongs to the file.
  return /\bvar\b/.test(text) ? wordsOf(text) : [];
}

/** An assignment to a function changes what its name means, as a new declaration would. */
function functionsAssignedBy(changed: readonly Piece[], file: ts.SourceFile): string[] {
  const functions = new Set(
    file.statements.filter(ts.isFunctionDeclaration).map(({ name }) => name?.text),
  );
  const names: string[] = [];
  for (const { statement } of changed)
    walk(statement, (node) => {
      if (ts.isIdentifier(node) && functions.has(node.text) && isWritten(node))
        names.push(node.text);
      return true;
    });
  return names;
}

/** Pairs each new piece with an old one of the same text and column, keeping their order. */
function pair(before: readonly Piece[], after: readonly Piece[]): Map<Piece, Piece> {
  const keyOf = ({ column, text }: Piece): string => `${column} ${text}`;
  const byKey = new Map(before.map((piece) => [keyOf(piece), piece]));
  const pairs = new Map<Piece, Piece>();
  let reached = -1;
  for (const piece of after) {
    const old = byKey.get(keyOf(piece));
    if (!old || old.start <= reached) continue;
    pairs.set(piece, old);
    reached = old.start;
  }
  return pairs;
}

/** Removes the pairs that mention a name whose meaning has changed, directly or through others. */
function dropAffected(pairs: Map<Piece, Piece>, names: readonly string[]): void {
  const mentions = new Map<string, Piece[]>();
  for (const piece of pairs.keys()) {
    for (const word of new Set(wordsOf(piece.text)))
      if (!mentions.get(word)?.push(piece)) mentions.set(word, [piece]);
  }
  const suspects = new Set(names);
  for (const word of suspects) {
    for (const piece of mentions.get(word) ?? [])
      if (pairs.delete(piece)) declaredBy(piece).forEach((name) => suspects.add(name));
  }
}

export function compareFiles(before: ts.SourceFile, after: ts.SourceFile): FileChange {
  const [oldPieces, newPieces] = [piecesOf(before), piecesOf(after)];
  // An escape lets one name have two spellings.
  const hasEscapes = before.text.includes('\\u') || after.text.includes('\\u');
  const pairs = hasEscapes ? new Map<Piece, Piece>() : pair(oldPieces, newPieces);
  const kept = new Set([...pairs.keys(), ...pairs.values()]);
  const changed = [...oldPieces, ...newPieces].filter((piece) => !kept.has(piece));
  dropAffected(pairs, [...changed.flatMap(declaredBy), ...functionsAssignedBy(changed, after)]);

  const shifts = new Map<ts.Node, number>();
  /** For each old line, the pieces on it from left to right. */
  const lines = new Map<number, { from: number; by: number }[]>();
  for (const [now, old] of pairs) {
    shifts.set(now.statement, now.start - old.start);
    const last = before.getLineAndCharacterOfPosition(old.statement.end).line + 1;
    for (let line = old.line; line <= last; line++) {
      const stretch = { from: line === old.line ? old.column : 1, by: now.line - old.line };
      if (!lines.get(line)?.push(stretch)) lines.set(line, [stretch]);
    }
  }
  return {
    earlierEnd(node) {
      const shift = shifts.get(ts.findAncestor(node, ({ parent }) => parent === after)!);
      return shift === undefined ? undefined : node.end - shift;
    },
    lineNow: ({ line, column }) =>
      line + lines.get(line)!.findLast(({ from }) => from <= column)!.by,
  };
}
