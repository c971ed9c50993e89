/** Finds the source behind an import, as the project's own tsconfig.json would. Lives for one build. */
import { posix } from 'node:path';
import ts from 'typescript';
import type { Files } from './files.ts';
import { aliasesOf, aliasFor, Shortcuts, type Alias } from './shortcuts.ts';
import { DECLARATION_FILE, forwardSlashes, TYPESCRIPT_FILE } from './source-text.ts';

/** The export condition under which a library offers its TypeScript source. */
const SOURCE_CONDITION = 'tscompute';
/** The front end knows the DSL by its name, and no kernel can reach into the other entries. */
const NEVER_NEEDED = /^(?:node:|tscompute\/(?!kernels$))/;
/** A folder with one of these may resolve a package's name in its own way. */
const SCOPE_MARKS = ['tsconfig.json', 'package.json', 'node_modules'];

interface Project {
  readonly options: ts.CompilerOptions;
  readonly cache?: ts.ModuleResolutionCache;
}

/** Folders in which a specifier that is not relative means the same. */
interface Scope {
  readonly projects: readonly Project[];
  readonly aliases: readonly Alias[];
  readonly found: Map<string, string | undefined>;
  readonly aliased: Map<string, boolean>;
}

interface Resolution extends ts.ResolvedModuleWithFailedLookupLocations {
  /** TypeScript's types leave the field out. */
  readonly failedLookupLocations?: readonly string[];
}

function mayBeOwnSource(path: string): boolean {
  return (
    TYPESCRIPT_FILE.test(path) && !DECLARATION_FILE.test(path) && !path.includes('/node_modules/')
  );
}

function folderOf(path: string): string {
  return path.slice(0, path.lastIndexOf('/'));
}

export class Resolver {
  /** The tsconfig.json, package.json and map files that were read, and the files that were missed. */
  readonly settings = new Set<string>();
  readonly #files: Files;
  readonly #tsconfig: string | undefined;
  readonly #host: ts.ModuleResolutionHost & ts.ParseConfigFileHost;
  readonly #projects = new Map<string | undefined, readonly Project[]>();
  readonly #nearest = new Map<string, string | undefined>();
  readonly #shortcuts: Shortcuts;
  readonly #scopes = new Map<string, Scope>();
  readonly #found = new Map<string, string | undefined>();

  /** `tsconfig` serves every file, in place of the nearest tsconfig.json. */
  constructor(files: Files, tsconfig?: string) {
    this.#files = files;
    this.#shortcuts = new Shortcuts(files, (path) => void this.settings.add(path));
    this.#tsconfig = tsconfig && forwardSlashes(tsconfig);
    this.#host = {
      ...ts.sys,
      fileExists: (path) => files.probe(path, ts.sys.fileExists),
      directoryExists: (path) => files.probe(path, ts.sys.directoryExists),
      realpath: (path) => files.probe(path, ts.sys.realpath!),
      readFile: (path) => this.#readSetting(path),
      // Only options are wanted, and listing a project's files is slow.
      readDirectory: () => [],
      // The user's own tsc reports these, and may know options that this version does not.
      onUnRecoverableConfigFileDiagnostic: () => undefined,
    };
  }

  resolve(specifier: string, importer: string): string | undefined {
    const folder = folderOf(importer);
    if (specifier[0] !== '.') return this.#named(specifier, this.#scopeOf(folder), importer);
    return (
      this.#shortcuts.relative(specifier, folder) ?? this.#distant(specifier, folder, importer)
    );
  }

  /** Whether `paths` or `baseUrl` lead a name to the user's own code, which hides a package of that name. */
  isAlias(specifier: string, importer: string): boolean {
    const { aliases, projects, aliased } = this.#scopeOf(folderOf(importer));
    if (!aliasFor(specifier, aliases)) return false;
    if (this.#shortcuts.aliased(specifier, aliases)) return true;
    if (!aliased.has(specifier)) {
      // Where the alias misses, the importer's own package must not answer by its name or `imports`.
      const isOwnManifest = (path: string): boolean =>
        path.endsWith('/package.json') && importer.startsWith(`${folderOf(path)}/`);
      const fileExists = (path: string): boolean =>
        !isOwnManifest(path) && this.#host.fileExists(path);
      const uncached = projects.map(({ options }) => ({ options }));
      const found = this.#askTypeScript(specifier, importer, uncached, {
        ...this.#host,
        fileExists,
      });
      aliased.set(
        specifier,
        found?.isExternalLibraryImport === false && !DECLARATION_FILE.test(found.resolvedFileName),
      );
    }
    return aliased.get(specifier)!;
  }

  /** Also puts the files that it extends among `settings`. */
  tsconfigOf(path: string): string | undefined {
    const tsconfig = this.#tsconfig ?? this.#nearestConfig(posix.dirname(path));
    this.#projectsOf(tsconfig);
    return tsconfig;
  }

  optionsOf(path: string): ts.CompilerOptions {
    return this.#projectsOf(this.tsconfigOf(path))[0]!.options;
  }

  /** Whether a file is the user's own, or belongs to an installed package that uses tscompute. */
  mayHoldKernels(path: string): boolean {
    const installed =
      path.includes('/node_modules/') && /^.*\/node_modules\/(?:@[^/]+\/)?[^/]+\//.exec(path);
    if (!installed) return true;
    return this.#readSetting(`${installed[0]}package.json`)?.includes('tscompute') ?? false;
  }

  #named(specifier: string, scope: Scope, importer: string): string | undefined {
    const { found, aliases, projects } = scope;
    if (!found.has(specifier) && !NEVER_NEEDED.test(specifier)) {
      const aliased = this.#shortcuts.aliased(specifier, aliases);
      found.set(specifier, aliased ?? this.#search(specifier, importer, projects));
    }
    return found.get(specifier);
  }

  #distant(specifier: string, folder: string, importer: string): string | undefined {
    const key = `${folder}\0${specifier}`;
    if (!this.#found.has(key))
      this.#found.set(key, this.#search(specifier, importer, this.#scopeOf(folder).projects));
    return this.#found.get(key);
  }

  #scopeOf(folder: string): Scope {
    let scope = this.#scopes.get(folder);
    if (scope) return scope;
    const projects = this.#projectsOf(this.tsconfigOf(`${folder}/.`));
    const end = folder.lastIndexOf('/');
    if (end < 0 || SCOPE_MARKS.some((name) => this.#files.exists(`${folder}/${name}`))) {
      const aliases = projects.flatMap(({ options }) => aliasesOf(options));
      scope = { projects, aliases, found: new Map(), aliased: new Map() };
    } else scope = this.#scopeOf(folder.slice(0, end));
    this.#scopes.set(folder, scope);
    return scope;
  }

  #search(specifier: string, importer: string, projects: readonly Project[]): string | undefined {
    const path = this.#askTypeScript(specifier, importer, projects)?.resolvedFileName;
    return path && DECLARATION_FILE.test(path) ? (this.#sourceOf(path) ?? path) : path;
  }

  #askTypeScript(
    specifier: string,
    importer: string,
    projects: readonly Project[],
    host: ts.ModuleResolutionHost = this.#host,
  ): ts.ResolvedModule | undefined {
    for (const { options, cache } of projects) {
      for (const mode of [ts.ModuleKind.ESNext, ts.ModuleKind.CommonJS] as const) {
        const { resolvedModule, failedLookupLocations = [] }: Resolution = ts.resolveModuleName(
          specifier,
          importer,
          options,
          host,
          cache,
          undefined,
          mode,
        );
        if (!resolvedModule?.isExternalLibraryImport)
          for (const path of failedLookupLocations.filter(mayBeOwnSource)) this.settings.add(path);
        if (resolvedModule) return resolvedModule;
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
    const projects: Project[] = [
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
