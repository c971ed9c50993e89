/** The files of a project, as one build sees them. A file is parsed again only when it has changed. */
import { existsSync } from 'node:fs';
import ts from 'typescript';
import { outlineOf, type Outline } from './outline.ts';
import { readSource, type SourceText } from './source-text.ts';

interface Entry {
  readonly source: SourceText | undefined;
  build: number;
  parsed?: ts.SourceFile;
}

export class Files {
  readonly #entries = new Map<string, Entry>();
  readonly #outlines = new Map<string, Outline | null>();
  readonly #read: (path: string) => SourceText | undefined;
  readonly #onProbe: ((path: string) => void) | undefined;
  #build = 0;

  constructor(
    read: (path: string) => SourceText | undefined = readSource,
    onProbe?: (path: string) => void,
  ) {
    this.#read = read;
    this.#onProbe = onProbe;
  }

  /** From now on, any file may have changed. */
  invalidate(): void {
    this.#build++;
    this.#outlines.clear();
  }

  /** Every question about a path, other than its text, goes through here. */
  probe<Answer>(path: string, ask: (path: string) => Answer): Answer {
    this.#onProbe?.(path);
    return ask(path);
  }

  exists(path: string): boolean {
    return this.probe(path, existsSync);
  }

  outline(path: string): Outline | undefined {
    let outline = this.#outlines.get(path);
    if (outline === undefined) {
      const source = this.#entries.has(path) ? this.source(path) : this.#read(path);
      this.#outlines.set(path, (outline = source ? outlineOf(source) : null));
    }
    return outline ?? undefined;
  }

  /** The same object for as long as the text stays the same. */
  source(path: string): SourceText | undefined {
    return this.#entry(path).source;
  }

  /** The file must exist. */
  parsed(path: string): ts.SourceFile {
    const entry = this.#entry(path);
    return (entry.parsed ??= ts.createSourceFile(
      path,
      entry.source!.text,
      { languageVersion: ts.ScriptTarget.Latest, jsDocParsingMode: ts.JSDocParsingMode.ParseNone },
      true,
    ));
  }

  #entry(path: string): Entry {
    const known = this.#entries.get(path);
    if (known?.build === this.#build) return known;
    const source = this.#read(path);
    const entry = known && known.source?.text === source?.text ? known : { source, build: 0 };
    entry.build = this.#build;
    this.#entries.set(path, entry);
    return entry;
  }
}
