/** Kernels are checked with our own TypeScript, on the text that the editor's server holds. */
import type ts from 'typescript';
import { Build } from '../build.ts';
import type { CompiledModule } from '../compile-module.ts';
import { readSource, TYPESCRIPT_FILE, type SourceText } from '../project/source-text.ts';
import { pathOfSpan, toHostDiagnostic } from './host-diagnostics.ts';

/** The editor's own TypeScript reports these. */
const SYNTAX_ERROR = 'TC3001';

export function editorPlugin(
  host: typeof ts,
  info: ts.server.PluginCreateInfo,
): ts.LanguageService {
  const { languageService: service, project } = info;

  function read(path: string): SourceText | undefined {
    const snapshot = project.projectService.getScriptInfo(path)?.getSnapshot();
    return snapshot
      ? { text: snapshot.getText(0, snapshot.getLength()), encoding: 'utf-8' }
      : readSource(path);
  }

  // Errors do not depend on the target, so the cheapest one will do.
  const build = new Build(
    { targets: ['opencl-c'], vectorize: false, infersAll: true },
    { root: project.getCurrentDirectory(), read, entries: () => project.getRootFiles() },
  );

  /** A helper has types and errors only as part of a kernel, which may be in another open file. */
  function modulesAround(path: string): CompiledModule[] {
    build.invalidate();
    const open = project
      .getFileNames()
      .filter((name) => project.projectService.getScriptInfo(name)?.isScriptOpen());
    return [...new Set([path, ...open])]
      .filter((name) => TYPESCRIPT_FILE.test(name))
      .flatMap((name) => build.compile(name) ?? []);
  }

  function kernelDiagnostics(path: string): ts.Diagnostic[] {
    const program = service.getProgram();
    if (!program) return [];
    const found = new Map<string, ts.Diagnostic>();
    for (const module of modulesAround(path)) {
      for (const diagnostic of module.diagnostics) {
        const trail = [diagnostic.span, ...diagnostic.notes.map(({ span }) => span)];
        const here = trail.find((span) => pathOfSpan(span, build.root) === path);
        if (!here || diagnostic.code === SYNTAX_ERROR) continue;
        const shown = toHostDiagnostic(diagnostic, here, { ts: host, program, root: build.root });
        found.set(JSON.stringify([here, shown.messageText]), shown);
      }
    }
    return [...found.values()];
  }

  function inferredAt(path: string, position: number): string[] {
    const types = modulesAround(path).flatMap(({ inferred }) =>
      [...inferred]
        .filter(([name]) => name.getSourceFile().fileName === path && name.getStart() === position)
        .map(([, type]) => type),
    );
    return [...new Set(types)];
  }

  return {
    ...service,
    getSemanticDiagnostics: (path) => [
      ...service.getSemanticDiagnostics(path),
      ...kernelDiagnostics(path),
    ],
    getQuickInfoAtPosition(path, ...rest) {
      const quickInfo = service.getQuickInfoAtPosition(path, ...rest);
      const types = quickInfo ? inferredAt(path, quickInfo.textSpan.start) : [];
      if (!quickInfo || types.length === 0) return quickInfo;
      const note = { kind: 'text', text: `In a kernel: \`${types.join(' | ')}\`\n\n` };
      return { ...quickInfo, documentation: [note, ...(quickInfo.documentation ?? [])] };
    },
  };
}
