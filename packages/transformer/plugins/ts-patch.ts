/**
 * The build runs on our own TypeScript, since the front end depends on its version. Only the result
 * goes into the syntax tree of the user's.
 */
import { dirname, resolve } from 'node:path';
import type ts from 'typescript';
import { Build } from '../build.ts';
import { hasErrors } from '../diagnostic.ts';
import { formatDiagnostics } from '../messages.ts';
import type { Options } from '../options.ts';
import { forwardSlashes, readSource, TYPESCRIPT_FILE } from '../project/source-text.ts';
import { discardBuildInfo, markAsChanged } from './forget-errors.ts';
import { toHostDiagnostic } from './host-diagnostics.ts';
import { rewriteTree } from './rewrite-tree.ts';

interface Extras {
  readonly ts: typeof ts;
  addDiagnostic(diagnostic: ts.Diagnostic): unknown;
}

/** ts-patch makes the transformer anew for every emit, which may be of a single file. */
interface Session {
  readonly build: Build;
  program: ts.Program;
  emitted: Set<string>;
  hasFailed: boolean;
  /** For each file, the modules whose kernels are made from it. */
  dependants?: Map<string, ts.SourceFile[]> | undefined;
}

const sessions = new Map<string, Session>();

function sessionFor(program: ts.Program, options: Options): Session {
  const { configFilePath } = program.getCompilerOptions();
  const tsconfig = typeof configFilePath === 'string' ? configFilePath : undefined;
  const root = tsconfig ? dirname(tsconfig) : program.getCurrentDirectory();
  const key = JSON.stringify([tsconfig, root, options]);
  const read = (path: string): ReturnType<typeof readSource> => {
    const saved = readSource(path);
    const text = session.program.getSourceFile(path)?.text;
    return text === undefined || text === saved?.text ? saved : { text, encoding: 'utf-8' };
  };
  const entries = (): string[] =>
    session.program.getSourceFiles().filter(mayHoldKernels).map(pathOf);
  const session: Session = sessions.get(key) ?? {
    build: new Build(options, { root, read, entries }),
    program,
    emitted: new Set(),
    hasFailed: false,
  };
  sessions.set(key, session);
  if (session.program !== program) {
    Object.assign(session, {
      program,
      emitted: new Set(),
      hasFailed: false,
      dependants: undefined,
    });
    session.build.invalidate();
  }
  return session;
}

function pathOf(file: ts.SourceFile): string {
  return forwardSlashes(resolve(file.fileName));
}

function mayHoldKernels(file: ts.SourceFile): boolean {
  return !file.isDeclarationFile && TYPESCRIPT_FILE.test(file.fileName);
}

function findDependants({ build, program }: Session): Map<string, ts.SourceFile[]> {
  const dependants = new Map<string, ts.SourceFile[]>();
  for (const file of program.getSourceFiles().filter(mayHoldKernels)) {
    if (!build.compile(pathOf(file))) continue;
    for (const input of build.inputs(pathOf(file))) {
      if (!dependants.get(input)?.push(file)) dependants.set(input, [file]);
    }
  }
  return dependants;
}

/**
 * An incremental build emits an importer again only if the types it imports have changed, which would
 * leave a kernel with the old body of its helper.
 */
function emitDependants(session: Session, path: string): void {
  const { incremental, composite, watch } = session.program.getCompilerOptions();
  if (!incremental && !composite && !watch) return;
  session.dependants ??= findDependants(session);
  for (const file of session.dependants.get(path) ?? []) {
    if (!session.emitted.has(file.fileName)) session.program.emit(file);
  }
}

export function patchTransformer(
  program: ts.Program,
  options: Options,
  extras: Extras,
): ts.TransformerFactory<ts.SourceFile> {
  const session = sessionFor(program, options);
  const { build } = session;
  const host = { ts: extras.ts, program, root: build.root };
  function transform(file: ts.SourceFile, context: ts.TransformationContext): ts.SourceFile {
    if (!mayHoldKernels(file)) return file;
    const isFirstEmit = !session.emitted.has(file.fileName);
    session.emitted.add(file.fileName);
    emitDependants(session, pathOf(file));
    const module = build.compile(pathOf(file));
    if (!module) return file;
    for (const diagnostic of isFirstEmit ? module.diagnostics : []) {
      // tsc fails on a diagnostic of any kind, so a warning goes around it.
      if (diagnostic.severity === 'warning') console.warn(formatDiagnostics([diagnostic], build));
      else extras.addDiagnostic(toHostDiagnostic(diagnostic, diagnostic.span, host));
    }
    if (!hasErrors(module.diagnostics)) return rewriteTree(file, module, extras.ts, context);
    if (!session.hasFailed) discardBuildInfo(program, extras.ts);
    session.hasFailed = true;
    return file;
  }
  return (context) => (file) => {
    const result = transform(file, context);
    if (session.hasFailed) markAsChanged(program, file.fileName);
    return result;
  };
}
