/** The files of a project. Each is read once in a build, and parsed again only when it has changed. */
import ts from 'typescript';
import { readSource, type SourceText } from './source-text.ts';

interface Entry {
  readonly source: SourceText | undefined;
  build: number;
  parsed?: ts.SourceFile;
}

export class Files {
  readonly #entries = new Map<string, Entry>();
  readonly #read: (path: string) => SourceText | undefined;
  #build = 0;

  constructor(read: (path: string) => SourceText | undefined = readSource) {
    this.#read = read;
  }

  /** From now on, any file may have changed. */
  invalidate(): void {
    this.#build++;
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
