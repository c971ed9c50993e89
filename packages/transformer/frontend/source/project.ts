/** What the kernels of one module share while they are compiled. */
import { relative } from 'node:path';
import ts from 'typescript';
import type { Span } from '../../../compiler/ir/nodes.ts';
import type { ModuleHost } from '../analysis.ts';
import { isDslName } from '../calls/intrinsic-names.ts';
import type { Scope } from '../context.ts';
import type { Type } from '../values/types.ts';
import { Mutations } from './mutation.ts';
import { Names, type ModuleFinder } from './names.ts';
import { isWritten, ownerOf, walk } from './nodes.ts';
import { Uses } from './uses.ts';

export class Project {
  readonly names: Names;
  readonly mutations: Mutations;
  /** The values of host constants, by declaration. */
  readonly host: Scope = { cells: new Map() };
  /** Types that have no type parameters, by declaration. */
  readonly types = new Map<ts.Node, Type>();
  readonly inferred = new Map<ts.Identifier, Set<string>>();
  private readonly spans = new Map<ts.Node, Span>();
  private readonly paths = new Map<ts.SourceFile, string>();
  private readonly scanned = new Set<ts.Node>();
  private readonly searched = new Set<ts.Node>();
  /** For each variable that is assigned, whether a function nested in its own does so. */
  private readonly assigned = new Map<ts.Node, boolean>();

  constructor(
    findModule: ModuleFinder,
    private readonly root: string,
    /** The module being compiled. */
    readonly file?: ts.SourceFile,
    importersOf?: ModuleHost['importersOf'],
  ) {
    this.names = new Names(findModule, isDslName);
    // The module may reach a constant through files that the build does not count as its own.
    const uses = new Uses(this.names, (imported, mentions) => [
      ...(importersOf?.(imported, mentions) ?? []),
      ...(file && file !== imported ? [file] : []),
    ]);
    this.mutations = new Mutations(this.names, uses);
  }

  span(node: ts.Node): Span {
    let span = this.spans.get(node);
    if (span) return span;
    const source = node.getSourceFile();
    let file = this.paths.get(source);
    if (file === undefined)
      this.paths.set(source, (file = relative(this.root, source.fileName).replaceAll('\\', '/')));
    const start = node.getStart(source);
    const { line, character } = source.getLineAndCharacterOfPosition(start);
    span = { file, line: line + 1, column: character + 1, length: node.end - start };
    this.spans.set(node, span);
    return span;
  }

  /** Whether anything assigns to a variable or parameter after its declaration. */
  isAssigned(declaration: ts.Node): boolean {
    if (ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.Const) return false;
    this.searched.add(ownerOf(declaration));
    return this.isReplaced(declaration);
  }

  /**
   * `isAssigned`, for a function declaration. It does not count as a search of the file, since
   * `compareFiles` notices an edit that assigns to a function.
   */
  isReplaced(declaration: ts.Node): boolean {
    if (this.assigned.has(declaration)) return true;
    const scope = ownerOf(declaration);
    if (!this.scanned.has(scope)) {
      this.scanned.add(scope);
      walk(scope, (node) => {
        if (ts.isIdentifier(node) && isWritten(node))
          for (const target of this.names.nearest(node.text, node, 'value') ?? [])
            this.assigned.set(
              target,
              this.assigned.get(target) || ownerOf(node) !== ownerOf(target),
            );
        return true;
      });
    }
    return this.assigned.has(declaration);
  }

  /** Whether all of a file has been read, for assignments or for the uses of a constant. */
  hasSearched(file: ts.SourceFile): boolean {
    return this.searched.has(file) || this.mutations.uses.hasSearched(file);
  }

  isAssignedByClosure(declaration: ts.Node): boolean {
    return this.isAssigned(declaration) && this.assigned.get(declaration)!;
  }
}
