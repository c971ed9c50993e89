import { isAbsolute } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import type { Plugin, ViteDevServer } from 'vite';
import { Build, type InternalOptions } from '../build.ts';
import { hasErrors } from '../diagnostic.ts';
import { buildFailure, formatDiagnostics } from '../messages.ts';
import { readSource, TYPESCRIPT_FILE, withoutMark } from '../project/source-text.ts';
import { rewrite } from '../rewrite.ts';

/** The TypeScript file that a module id names, unless it is imported as text or as a URL. */
function pathOf(id: string): string | undefined {
  const [path = '', query = ''] = id.split('?');
  const isCode = !/(?:^|&)(?:raw|url)\b/.test(query);
  return isCode && isAbsolute(path) && TYPESCRIPT_FILE.test(path) ? path : undefined;
}

const SCRIPT_FILE = /\.[cm]?[jt]sx?$/;

/** What a module was transformed from. */
interface Origin {
  readonly kernelNames: string | undefined;
  /** The module, and the files that its kernels were made from. */
  readonly sources: readonly string[];
  readonly importTargets: string;
  readonly inputs: ReadonlySet<string>;
}

export function vitePlugin(options: InternalOptions): Plugin {
  /** The text of modules that an earlier plugin has changed. */
  const changed = new Map<string, string>();
  const origins = new Map<string, Origin>();
  const failures = new Set<string>();
  let build: Build;
  let server: ViteDevServer | undefined;
  let surveying: Promise<void> | undefined;

  /** Whether a file, as it is now, may bring the name of a kernel to others. */
  function mayOfferKernels(path: string): boolean {
    if (!TYPESCRIPT_FILE.test(path)) return path.endsWith('.json');
    const outline = build.outline(path);
    return !outline || outline.marked || outline.forwards;
  }

  /** This reads every module, so changes that come together share it. */
  async function surveyAgain(): Promise<void> {
    await setImmediate();
    surveying = undefined;
    for (const [path, { kernelNames, sources, importTargets }] of origins) {
      // Vite would keep an import's old target for host code, while kernels took the new one.
      if (build.kernelNames(path) !== kernelNames || build.importTargets(sources) !== importTargets)
        server?.moduleGraph.onFileChange(path);
    }
  }

  return {
    name: 'tscompute',
    // Types are gone once Vite's own transform has run.
    enforce: 'pre',

    configResolved({ root }) {
      build = new Build(options, {
        root,
        entries: () => origins.keys(),
        read: (path) => {
          const text = changed.get(path);
          return text === undefined ? readSource(path) : { text, encoding: 'utf-8' };
        },
      });
    },

    configureServer(started) {
      server = started;
    },

    async watchChange(path, { event }) {
      changed.delete(path);
      failures.delete(path);
      build.invalidate();
      // For a change in an import, Vite keeps the importer's code and refreshes only its links.
      for (const [importer, { inputs }] of origins) {
        if (!inputs.has(path)) continue;
        server?.moduleGraph.onFileChange(importer);
        // Vite knows no import of a module that failed, so Vitest would find no test to run again.
        if (failures.delete(importer)) server?.watcher.emit('change', importer);
      }
      const mayRedirect = event !== 'update' && SCRIPT_FILE.test(path);
      if (server && (mayRedirect || mayOfferKernels(path))) await (surveying ??= surveyAgain());
    },

    load(id) {
      const path = pathOf(id);
      const source = path === undefined ? undefined : build.source(path);
      return source?.encoding === 'utf-16' ? source.text : null;
    },

    transform(code, id) {
      const path = pathOf(id);
      if (path === undefined) return null;
      if (build.source(path)?.text !== withoutMark(code)) {
        changed.set(path, withoutMark(code));
        build.invalidate();
      }
      const module = build.compile(path);
      const inputs = new Set(module && build.inputs(path));
      const sources = module?.sources.map(({ fileName }) => fileName) ?? [path];
      const importTargets = build.importTargets(sources);
      origins.set(path, { kernelNames: build.kernelNames(path), sources, importTargets, inputs });
      if (!module) return null;
      const failed = hasErrors(module.diagnostics);
      if (failed) failures.add(path);
      // A dev server would take each watched file for an import of the module, had that not failed.
      const watchesAll = server ? failed : this.meta.watchMode;
      const others = watchesAll ? [...inputs].filter((input) => build.outline(input)) : [];
      for (const file of [...sources, ...others]) if (file !== path) this.addWatchFile(file);

      const report = formatDiagnostics(module.diagnostics, build);
      if (failed) throw buildFailure(report);
      if (report) this.warn(`\n${report}`);
      if (module.edits.length === 0) return null;
      const rewritten = rewrite(module, path);
      return { code: rewritten.code, map: rewritten.map() };
    },
  };
}
