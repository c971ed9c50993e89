/** Takes one module through the front end and the compiler. */
import type ts from 'typescript';
import { CompileError } from '../compiler/errors.ts';
import type { Span } from '../compiler/ir/nodes.ts';
import type { ElementType } from '../dsl/data-type.ts';
import type { CompiledKernel } from '../dsl/format.ts';
import type { Diagnostic } from './diagnostic.ts';
import type { KernelTree, ModuleAnalysis, ModuleHost, Replacement } from './frontend/analysis.ts';
import { analyseModule } from './frontend/index.ts';
import type { ModuleKernels } from './incremental/kernel-cache.ts';
import { unchangedSince } from './incremental/unchanged-kernels.ts';
import type { SourceText } from './project/source-text.ts';
import { encodingWarnings, markWarnings, spanAt, syntaxErrors } from './source-checks.ts';

type CompiledTree = CompiledKernel | Map<string, CompiledTree>;
export type Data = CompiledTree | ElementType<unknown>;

export interface Edit {
  readonly node: Replacement['node'];
  /** Equal uses share one object. */
  readonly data: Data;
}

export interface CompiledModule {
  readonly file: ts.SourceFile;
  /** The files that the front end was shown, this one included. */
  readonly sources: readonly ts.SourceFile[];
  /** In source order, and incomplete if there are errors. */
  readonly edits: readonly Edit[];
  readonly diagnostics: readonly Diagnostic[];
  /** It leaves out the kernels that were taken from an earlier compilation. */
  readonly inferred: ModuleAnalysis['inferred'];
  readonly searchedWholeFile: boolean;
}

interface Context extends Required<Omit<ModuleHost, 'isUnchanged'>> {
  readonly kernels: ModuleKernels;
  /** The module before an edit, if no other file that it was made from has changed. */
  readonly earlier: CompiledModule | undefined;
  readonly encodingOf: (file: ts.SourceFile) => SourceText['encoding'];
}

function diagnose(error: unknown, span: Span, notes: Diagnostic['notes'] = []): Diagnostic[] {
  if (error instanceof AggregateError)
    return error.errors.flatMap((each) => diagnose(each, span, notes));
  if (error instanceof CompileError) {
    const { code, message, fix } = error;
    return [{ severity: 'error', code, message, fix, span: error.span, notes }];
  }
  const detail = error instanceof Error && process.env.TSCOMPUTE_DEBUG ? error.stack : error;
  return [
    {
      severity: 'error',
      code: 'TC3000',
      message: `tscompute failed while compiling this: ${String(detail)}`,
      fix: 'This is a bug in tscompute. Please report it with this code; TSCOMPUTE_DEBUG=1 adds a stack trace.',
      span,
      notes,
    },
  ];
}

export function compileModule(file: ts.SourceFile, context: Context): CompiledModule {
  const { root, earlier, kernels } = context;
  const unchanged = earlier && unchangedSince(earlier, file, spanAt(file, 0, 0, root).file);
  const isUnchanged = (node: ts.Node): boolean => unchanged?.kernelAt(node) !== undefined;
  const shown = new Set([file, ...(unchanged?.sources ?? [])]);
  function findModule(specifier: string, importer: ts.SourceFile): ts.SourceFile | undefined {
    const found = context.findModule(specifier, importer);
    if (found) shown.add(found);
    return found;
  }

  let analysis: ModuleAnalysis | undefined;
  let crash: Diagnostic[] = [];
  try {
    analysis = analyseModule(file, { ...context, findModule, isUnchanged });
  } catch (error) {
    crash = diagnose(error, spanAt(file, 0, 0, root));
  }
  const sources = [...shown];
  // Whatever the front end made of broken syntax would only mislead.
  const broken = sources.flatMap((source) => syntaxErrors(source, root));
  if (!analysis || broken.length > 0) {
    const diagnostics = broken.length > 0 ? broken : crash;
    return { file, sources, edits: [], diagnostics, inferred: new Map(), searchedWholeFile: false };
  }

  const diagnostics = [...markWarnings(file, root), ...analysis.diagnostics];
  if (analysis.replacements.length > 0) {
    for (const source of sources) {
      if (context.encodingOf(source) === 'unknown')
        diagnostics.push(...encodingWarnings(source, root));
    }
  }

  const trees = new Map<KernelTree, CompiledTree | undefined>();
  function compileTree(tree: KernelTree, notes: Diagnostic['notes']): CompiledTree | undefined {
    if (!trees.has(tree)) trees.set(tree, compileNewTree(tree, notes));
    return trees.get(tree);
  }
  function compileNewTree(tree: KernelTree, notes: Diagnostic['notes']): CompiledTree | undefined {
    if ('body' in tree) {
      try {
        return kernels.compile(tree);
      } catch (error) {
        diagnostics.push(...diagnose(error, tree.span, notes));
        return undefined;
      }
    }
    const members = new Map<string, CompiledTree>();
    for (const [name, member] of tree) {
      const compiled = compileTree(member, notes);
      if (compiled) members.set(name, compiled);
    }
    return members;
  }

  function dataFor(replacement: Replacement): Data | undefined {
    if (replacement.kind === 'unchanged')
      return kernels.keep(unchanged!.kernelAt(replacement.node)!, unchanged!.move);
    if (replacement.kind === 'layout') return { dataType: replacement.type };
    if (replacement.kind === 'kernel') return compileTree(replacement.kernel, []);
    const { node } = replacement;
    const span = spanAt(file, node.getStart(), node.getWidth(), root);
    return compileTree(replacement.kernels, [{ message: 'The template is used here.', span }]);
  }

  const edits = analysis.replacements.flatMap((replacement) => {
    const data = dataFor(replacement);
    return data ? [{ node: replacement.node, data }] : [];
  });
  const { inferred, searchedWholeFile } = analysis;
  return { file, sources, edits, diagnostics, inferred, searchedWholeFile };
}
