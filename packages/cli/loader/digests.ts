/** Tells whether a file still has the text that it had, and a path still leads where it did. */
import { createHash } from 'node:crypto';
import { realpathSync, statSync, type Stats } from 'node:fs';
import { readSource } from '../../transformer/project/source-text.ts';

export type Input = readonly [path: string, digest: string];

/** Many modules share inputs. Each is read again only if the running program has written to it. */
const current = new Map<string, { readonly status: Stats | undefined; readonly digest: string }>();
/** The paths that were looked at since the program last had a chance to write. */
const fresh = new Set<string>();

export function statusOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    // A file stands where a folder should, or the text is no path.
    return undefined;
  }
}

/** Empty for a file that is not there. */
export function digest(text: string | undefined): string {
  return text === undefined ? '' : createHash('sha256').update(text).digest('base64');
}

function isSameVersion(a: Stats | undefined, b: Stats | undefined): boolean {
  return a?.ctimeMs === b?.ctimeMs && a?.size === b?.size && a?.ino === b?.ino;
}

function refresh(path: string): void {
  const status = statusOf(path);
  const seen = current.get(path);
  if (!seen || !isSameVersion(seen.status, status))
    current.set(path, { status, digest: digest(status && readSource(path)?.text) });
  fresh.add(path);
}

export function isUnchanged([path, known]: Input): boolean {
  if (!fresh.has(path)) refresh(path);
  return current.get(path)!.digest === known;
}

/** Call this whenever the program may have run since the last load. */
export function expectWrites(): void {
  fresh.clear();
}

/** Two writes within one tick of the file system's clock may leave the same status. */
export function forgetDigest(path: string): void {
  current.delete(path);
  fresh.delete(path);
}

/** All that resolving an import learns of a path without reading it. */
export function presenceOf(path: string): string {
  const status = statusOf(path);
  return status ? `${status.isDirectory() ? 'folder' : 'file'} ${realpathSync.native(path)}` : '';
}
