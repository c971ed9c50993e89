/**
 * Every file that the compiler read or looked for on its way to a module. While none has changed, the
 * module's imports lead to the same kernels. Listing them with each module would take space by the
 * square of a project's size, so a module names one link of a chain, and links hold only what is new.
 */
import { cacheEntry } from '../../driver/disk-cache.ts';
import { readSource, type SourceText } from '../../transformer/project/source-text.ts';
import { digest, isUnchanged, presenceOf, type Input } from './digests.ts';

interface Link {
  readonly previous: string | undefined;
  readonly inputs: readonly Input[];
  readonly probes: readonly Input[];
}

/** What this thread has learnt of paths. */
class Notes {
  readonly latest = new Map<string, string>();
  readonly unwritten: Input[] = [];

  add(path: string, found: string): void {
    if (this.latest.get(path) !== found) this.unwritten.push([path, found]);
    this.latest.set(path, found);
  }
}

const KIND = 'trail';
const texts = new Notes();
const presences = new Notes();
let last: string | undefined;
const verdicts = new Map<string, boolean>();

export function readOnTrail(path: string): SourceText | undefined {
  const source = readSource(path);
  texts.add(path, digest(source?.text));
  return source;
}

export function probeOnTrail(path: string): void {
  presences.add(path, presenceOf(path));
}

export function hasChangedSinceRead(path: string): boolean {
  const known = texts.latest.get(path);
  return known !== undefined && !isUnchanged([path, known]);
}

/** Names the trail as it stands. */
export function saveTrail(): string {
  const inputs = texts.unwritten.splice(0);
  const probes = presences.unwritten.splice(0);
  if (last !== undefined && inputs.length + probes.length === 0) return last;
  const text = JSON.stringify({ previous: last, inputs, probes } satisfies Link);
  last = digest(text);
  cacheEntry([KIND, last])?.write(Buffer.from(text));
  return last;
}

function linkHolds({ inputs, probes }: Link): boolean {
  return inputs.every(isUnchanged) && probes.every(([path, known]) => presenceOf(path) === known);
}

export function trailHolds(end: string): boolean {
  const walked: string[] = [];
  let name: string | undefined = end;
  while (name !== undefined && !verdicts.has(name)) {
    const bytes: Uint8Array | undefined = cacheEntry([KIND, name])?.read();
    const link: Link | undefined = bytes && JSON.parse(new TextDecoder().decode(bytes));
    if (link && linkHolds(link)) {
      walked.push(name);
      name = link.previous;
    } else verdicts.set(name, false);
  }
  const holds = name === undefined || verdicts.get(name)!;
  for (const each of walked) verdicts.set(each, holds);
  return holds;
}
