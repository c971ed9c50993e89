import { basename, dirname, relative, resolve } from 'node:path';
import type { BuildOptions, Loader, OnLoadResult, PartialMessage, Plugin } from 'esbuild';
import { Build, type InternalOptions } from '../build.ts';
import { hasErrors, type Diagnostic } from '../diagnostic.ts';
import { onceEach, toMessage } from '../messages.ts';
import { packageFolder } from '../package-paths.ts';
import { forwardSlashes, TYPESCRIPT_FILE } from '../project/source-text.ts';
import { rewrite, withInlineMap } from '../rewrite.ts';

/**
 * koffi cannot be bundled, and the bundle may not find it by name: under pnpm, or outside the project.
 * So the driver is told the way from the bundle to this package.
 */
function pointToPackage(settings: BuildOptions, root: string): void {
  const { outfile, outdir, bundle } = settings;
  const folder = outfile === undefined ? outdir : dirname(outfile);
  if (!bundle || folder === undefined) return;
  const way = forwardSlashes(relative(resolve(root, folder), packageFolder));
  settings.define = { TSCOMPUTE_FOLDER: JSON.stringify(way), ...settings.define };
}

/** esbuild loads entry points at the same time, so any of them may come late. */
function entryFiles({ entryPoints = [] }: BuildOptions, root: string): string[] {
  return Object.values<string | { in: string }>(entryPoints)
    .map((entry) => resolve(root, typeof entry === 'string' ? entry : entry.in))
    .filter((path) => TYPESCRIPT_FILE.test(path));
}

export function esbuildPlugin(options: InternalOptions): Plugin {
  return {
    name: 'tscompute',
    setup(esbuild) {
      const {
        absWorkingDir,
        bundle,
        tsconfig,
        sourcemap,
        loader: loaders,
      } = esbuild.initialOptions;
      const root = absWorkingDir ?? process.cwd();
      const entries = (): string[] => entryFiles(esbuild.initialOptions, root);
      const build = new Build(options, { root, tsconfig, entries });
      pointToPackage(esbuild.initialOptions, build.root);
      let unreported = onceEach();

      function loaderFor(path: string): Loader {
        const extension = path.slice(path.lastIndexOf('.'));
        return loaders?.[extension] ?? (extension === '.tsx' ? 'tsx' : 'ts');
      }

      function load(path: string): OnLoadResult | undefined {
        const outline = build.outline(path);
        const loader = loaderFor(path);
        if (!outline || (loader !== 'ts' && loader !== 'tsx')) return undefined;
        // A file that needs no change is left to other plugins.
        const unchanged =
          outline.encoding === 'utf-16'
            ? { contents: build.source(path)?.text, loader }
            : undefined;
        const module = build.compile(path);
        if (!module) return unchanged;

        const failed = hasErrors(module.diagnostics);
        // esbuild does not follow the imports of a file that failed, yet one build reports all errors.
        const others = failed && bundle ? build.importsOf(path) : [];
        const diagnostics = unreported(
          [path, ...others].flatMap((each) => build.compile(each)?.diagnostics ?? []),
        );
        const messages = (wanted: Diagnostic['severity']): PartialMessage[] =>
          diagnostics
            .filter(({ severity }) => severity === wanted)
            .map((each) => toMessage(each, build));
        const report = {
          errors: messages('error'),
          warnings: messages('warning'),
          watchFiles: [path, ...build.inputs(path), ...others],
        };
        if (failed || module.edits.length === 0) return { ...report, ...unchanged };
        const rewritten = rewrite(module, basename(path));
        const contents = sourcemap ? withInlineMap(rewritten) : rewritten.code;
        return { ...report, contents, loader };
      }

      esbuild.onStart(() => {
        build.invalidate();
        unreported = onceEach();
      });
      esbuild.onLoad({ filter: TYPESCRIPT_FILE, namespace: 'file' }, ({ path }) => load(path));
    },
  };
}
