/** What a quick look at a file's text tells. Most files need no more, so their text is not kept. */
import { LAYOUT } from './kernel-names.ts';
import type { SourceText } from './source-text.ts';

export interface Outline {
  readonly encoding: SourceText['encoding'];
  /** Whether it may hold a kernel or `layoutOf`. Misspelt marks count too, since they get a warning. */
  readonly marked: boolean;
  /** Whether an export may pass on what the file imported, unlike that of a function or class. */
  readonly forwards: boolean;
  /** Every specifier that it imports, and perhaps some text that only looks like one. */
  readonly specifiers: readonly string[];
  /** Those whose names it can use itself, which leaves out `export … from`. */
  readonly used: readonly string[];
}

const IMPORT = /(?:from|import\(?|require\()\s*(?:"([^"\n]+)"|'([^'\n]+)')/g;
/** A name and its type, up to the `=` that is no arrow. The bound keeps the search linear. */
const DECLARED = String.raw`(?:[^=]|=>){1,500}=(?!>)\s*`;
/** An object, or a name that nothing is done to but a cast. */
const PASSED_ON = String.raw`\{|[^\s(;]+\s*(?:[;,\n]|$|as\b|satisfies\b)|\(+\s*[\w$.!]+\s*(?:\)+\s*[;\n]|as\b|satisfies\b)`;
const FORWARDS = new RegExp(
  String.raw`export\s*(?:[*{=]|import\b|default\s+(?!function|class)|const\s+(?:\{|${DECLARED}(?:${PASSED_ON})))`,
);
const REEXPORT = /^export (?:\*(?: as [\w$]+)?|\{[\w\s$,]*\}) from /gm;

/** A search is quick where its first character is rare. */
function isMarked(text: string): boolean {
  return (
    (text.includes('@') && /@kernel/i.test(text)) || (text.includes('Of') && text.includes(LAYOUT))
  );
}

/** A piece of a string keeps the whole alive, and this copy does not. */
function detached(piece: string): string {
  return ` ${piece}`.slice(1);
}

function specifiersIn(text: string): string[] {
  const specifiers: string[] = [];
  for (let match = IMPORT.exec(text); match; match = IMPORT.exec(text))
    specifiers.push(detached((match[1] ?? match[2])!));
  return specifiers;
}

export function outlineOf({ text, encoding }: SourceText): Outline {
  const forwards = FORWARDS.test(text);
  const specifiers = specifiersIn(text);
  const used = forwards ? specifiersIn(text.replace(REEXPORT, '')) : specifiers;
  return { encoding, marked: isMarked(text), forwards, specifiers, used };
}
