/** The one place where source files are read and decoded. */
import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { sep } from 'node:path';

export interface SourceText {
  /** Without a byte-order mark. */
  readonly text: string;
  /** Bundlers read only UTF-8. In an `unknown` encoding, bytes beyond ASCII have become U+FFFD. */
  readonly encoding: 'utf-8' | 'utf-16' | 'unknown';
}

/** The files that may hold kernels. */
export const TYPESCRIPT_FILE = /\.(?:[cm]?ts|tsx)$/;
export const DECLARATION_FILE = /\.d\.[cm]?ts$/;

/** Paths are kept as TypeScript spells them. */
export function forwardSlashes(path: string): string {
  return sep === '/' ? path : path.replaceAll(sep, '/');
}

export function withoutMark(text: string): string {
  return text.startsWith('\ufeff') ? text.slice(1) : text;
}

/** Source begins with ASCII, so even unmarked UTF-16 shows its byte order in its first character. */
function utf16Order(bytes: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return undefined;
}

function decode(bytes: Buffer): SourceText {
  const order = utf16Order(bytes);
  if (order) return { text: new TextDecoder(order).decode(bytes), encoding: 'utf-16' };
  return { text: withoutMark(bytes.toString()), encoding: isUtf8(bytes) ? 'utf-8' : 'unknown' };
}

/** Given only the name, Node makes such an object for each file. */
const AS_UTF8 = { encoding: 'utf8' } as const;
/** The last two are for text that no path can be, in a string that looks like an import. */
const ABSENT = new Set(['ENOENT', 'ENOTDIR', 'EISDIR', 'ENAMETOOLONG', 'ERR_INVALID_ARG_VALUE']);

/** Gives `undefined` where there is no file. */
export function readSource(path: string): SourceText | undefined {
  try {
    // Reading as UTF-8 is the fast way, and any other encoding leaves a trace in it.
    const text = readFileSync(path, AS_UTF8);
    const isPlain = !text.includes('\ufffd') && text[0] !== '\0' && text[1] !== '\0';
    return isPlain ? { text: withoutMark(text), encoding: 'utf-8' } : decode(readFileSync(path));
  } catch (error) {
    if (error instanceof Error && 'code' in error && ABSENT.has(String(error.code)))
      return undefined;
    throw error;
  }
}
