/**
 * The build runs on our own TypeScript, since the front end depends on its version. Only the result
 * goes into the syntax tree of the user's.
 */
import { dirname } from 'node:path';
import type ts from 'typescript';
import { Build } from '../build.ts';
import { hasErrors } from '../diagnostic.ts';
import { formatDiagnostics } from '../messages.ts';
import type { Options } from '../options.ts';
import { readSource } from '../project/source-text.ts';
import { discardBuildInfo, markAsChanged } from './forget-errors.ts';
import { toHostDiagnostic } from './host-diagnostics.ts';
import { rewriteTree } from './rewrite-tree.ts';
import { findStaleOutputs, mayHoldKernels, pathOf, type StaleOutputs } from './stale-outputs.ts';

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
  stale?: StaleOutputs | undefined;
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
      stale: undefined,
    });
    session.build.invalidate();
  }
  return session;
}

function emitStaleOutputs(session: Session, path: string, host: typeof ts): void {
  const { build, program } = session;
  const { incremental, composite, watch } = program.getCompilerOptions();
  if (!incremental && !composite && !watch) return;
  const { dependants, former } = (session.stale ??= findStaleOutputs(build, program, host));
  for (const file of [...former.splice(0), ...(dependants.get(path) ?? [])]) {
    if (!session.emitted.has(file.fileName)) program.emit(file);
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
    emitStaleOutputs(session, pathOf(file), extras.ts);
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
