/** Tells whether a file still has the text that it had. */
import { createHash } from 'node:crypto';
import { readSource } from '../../transformer/project/source-text.ts';

export type Input = readonly [path: string, digest: string];

/** Many modules share inputs, each of which is read once. */
const current = new Map<string, string>();

/** Empty for a file that is not there. */
export function digest(text: string | undefined): string {
  return text === undefined ? '' : createHash('sha256').update(text).digest('base64');
}

export function isUnchanged([path, known]: Input): boolean {
  if (!current.has(path)) current.set(path, digest(readSource(path)?.text));
  return current.get(path) === known;
}

export function forgetDigest(path: string): void {
  current.delete(path);
}
