/**
 * Every file that the compiler read on its way to a module. While none has changed, the module's
 * imports lead to the same kernels. Listing them with each module would take space by the square of
 * a project's size, so a module names one link of a chain, and links hold only what is new.
 */
import { cacheEntry } from '../../driver/disk-cache.ts';
import { readSource, type SourceText } from '../../transformer/project/source-text.ts';
import { digest, isUnchanged, type Input } from './digests.ts';

interface Link {
  readonly previous: string | undefined;
  readonly inputs: readonly Input[];
}

const KIND = 'trail';
const noted = new Map<string, string>();
const unwritten: Input[] = [];
let last: string | undefined;
const verdicts = new Map<string, boolean>();

export function readOnTrail(path: string): SourceText | undefined {
  const source = readSource(path);
  const found = digest(source?.text);
  if (noted.get(path) !== found) unwritten.push([path, found]);
  noted.set(path, found);
  return source;
}

/** Names the trail as it stands. */
export function saveTrail(): string {
  if (last !== undefined && unwritten.length === 0) return last;
  const text = JSON.stringify({ previous: last, inputs: unwritten.splice(0) } satisfies Link);
  last = digest(text);
  cacheEntry([KIND, last])?.write(Buffer.from(text));
  return last;
}

export function trailHolds(end: string): boolean {
  const walked: string[] = [];
  let name: string | undefined = end;
  while (name !== undefined && !verdicts.has(name)) {
    const bytes: Uint8Array | undefined = cacheEntry([KIND, name])?.read();
    const link: Link | undefined = bytes && JSON.parse(new TextDecoder().decode(bytes));
    if (link?.inputs.every(isUnchanged)) {
      walked.push(name);
      name = link.previous;
    } else verdicts.set(name, false);
  }
  const holds = name === undefined || verdicts.get(name)!;
  for (const each of walked) verdicts.set(each, holds);
  return holds;
}
