/** Finds the source behind an import, as the project's own tsconfig.json would. Lives for one build. */
import { posix } from 'node:path';
import ts from 'typescript';
import type { Files } from './files.ts';
import { DECLARATION_FILE, forwardSlashes } from './source-text.ts';

/** The export condition under which a library offers its TypeScript source. */
const SOURCE_CONDITION = 'tscompute';
/** The front end knows the DSL by its name, and no kernel can reach into the other entries. */
const NEVER_NEEDED = /^(?:node:|tscompute\/(?!kernels$))/;
/** `./a`, `../../b/c.js` and their like, with no dots but those. */
const NEARBY = /^(\.\/|(?:\.\.\/)+)([^./][^.]*)(?:\.[jt]s)?$/;

interface Project {
  readonly options: ts.CompilerOptions;
  readonly cache: ts.ModuleResolutionCache;
}

export class Resolver {
  /** The tsconfig.json, package.json and map files that were read or looked for. */
  readonly settings = new Set<string>();
  readonly #files: Files;
  readonly #tsconfig: string | undefined;
  readonly #host: ts.ModuleResolutionHost & ts.ParseConfigFileHost;
  readonly #projects = new Map<string | undefined, readonly Project[]>();
  readonly #nearest = new Map<string, string | undefined>();
  readonly #found = new Map<string, string | undefined>();

  /** `tsconfig` serves every file, in place of the nearest tsconfig.json. */
  constructor(files: Files, tsconfig?: string) {
    this.#files = files;
    this.#tsconfig = tsconfig && forwardSlashes(tsconfig);
    this.#host = {
      ...ts.sys,
      readFile: (path) => this.#readSetting(path),
      // Only options are wanted, and listing a project's files is slow.
      readDirectory: () => [],
      // The user's own tsc reports these, and may know options that this version does not.
      onUnRecoverableConfigFileDiagnostic: () => undefined,
    };
  }

  resolve(specifier: string, importer: string): string | undefined {
    const folder = importer.slice(0, importer.lastIndexOf('/'));
    return this.#nearby(specifier, folder) ?? this.#distant(specifier, folder, importer);
  }

  /** Also puts the files that it extends among `settings`. */
  tsconfigOf(path: string): string | undefined {
    const tsconfig = this.#tsconfig ?? this.#nearestConfig(posix.dirname(path));
    this.#projectsOf(tsconfig);
    return tsconfig;
  }

  /** Whether a file is the user's own, or belongs to an installed package that uses tscompute. */
  mayHoldKernels(path: string): boolean {
    const installed =
      path.includes('/node_modules/') && /^.*\/node_modules\/(?:@[^/]+\/)?[^/]+\//.exec(path);
    if (!installed) return true;
    return this.#readSetting(`${installed[0]}package.json`)?.includes('tscompute') ?? false;
  }

  /** Most imports name a `.ts` file nearby, which the build has to read anyway. */
  #nearby(specifier: string, folder: string): string | undefined {
    const match = NEARBY.exec(specifier);
    if (!match) return undefined;
    let end = folder.length;
    for (let up = match[1]!.length; up >= '../'.length; up -= '../'.length)
      end = folder.lastIndexOf('/', end - 1);
    const path = `${folder.slice(0, end)}/${match[2]}.ts`;
    return this.#files.outline(path) && path;
  }

  #distant(specifier: string, folder: string, importer: string): string | undefined {
    if (NEVER_NEEDED.test(specifier)) return undefined;
    const key = `${folder}\0${specifier}`;
    if (!this.#found.has(key)) this.#found.set(key, this.#search(specifier, importer));
    return this.#found.get(key);
  }

  #search(specifier: string, importer: string): string | undefined {
    for (const { options, cache } of this.#projectsOf(this.tsconfigOf(importer))) {
      for (const mode of [ts.ModuleKind.ESNext, ts.ModuleKind.CommonJS] as const) {
        const found = ts.resolveModuleName(
          specifier,
          importer,
          options,
          this.#host,
          cache,
          undefined,
          mode,
        );
        const path = found.resolvedModule?.resolvedFileName;
        if (path) return DECLARATION_FILE.test(path) ? (this.#sourceOf(path) ?? path) : path;
      }
    }
    return undefined;
  }

  #nearestConfig(folder: string): string | undefined {
    if (!this.#nearest.has(folder)) {
      const here = posix.join(folder, 'tsconfig.json');
      const parent = posix.dirname(folder);
      const above = (): string | undefined =>
        parent === folder ? undefined : this.#nearestConfig(parent);
      this.#nearest.set(folder, this.#readSetting(here) === undefined ? above() : here);
    }
    return this.#nearest.get(folder);
  }

  /** A tsconfig.json may only refer to the projects that hold the options, so those follow it. */
  #projectsOf(tsconfig: string | undefined): readonly Project[] {
    const known = this.#projects.get(tsconfig);
    if (known) return known;
    const parsed = tsconfig
      ? ts.getParsedCommandLineOfConfigFile(tsconfig, {}, this.#host)
      : undefined;
    const options: ts.CompilerOptions = {
      ...parsed?.options,
      module: ts.ModuleKind.Preserve,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
      customConditions: [SOURCE_CONDITION, 'node', ...(parsed?.options.customConditions ?? [])],
      allowJs: true,
      resolveJsonModule: true,
      traceResolution: false,
    };
    const projects = [
      { options, cache: ts.createModuleResolutionCache('/', (name) => name, options) },
    ];
    this.#projects.set(tsconfig, projects);
    for (const reference of parsed?.projectReferences ?? []) {
      projects.push(...this.#projectsOf(ts.resolveProjectReferencePath(reference)));
    }
    return projects;
  }

  /** Follows a declaration map, as an editor's "go to definition" does. */
  #sourceOf(declarations: string): string | undefined {
    const text = this.#readSetting(`${declarations}.map`);
    if (text === undefined) return undefined;
    const map: { sources?: unknown; sourceRoot?: unknown } =
      ts.parseConfigFileTextToJson(declarations, text).config ?? {};
    if (!Array.isArray(map.sources) || map.sources.length !== 1) return undefined;
    const folder = posix.dirname(declarations);
    const path = posix.join(folder, String(map.sourceRoot ?? ''), String(map.sources[0]));
    return this.#files.source(path) && path;
  }

  #readSetting(path: string): string | undefined {
    this.settings.add(path);
    return this.#files.source(path)?.text;
  }
}
