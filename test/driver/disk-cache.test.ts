import { execFile } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { cacheEntry } from '../../packages/driver/disk-cache.ts';

let home: string;
let folder: string;
const files = () => fs.readdirSync(folder).map((name) => join(folder, name));
const bytes = (length: number, value = 1) => Buffer.alloc(length, value);

beforeEach(() => {
  home = fs.mkdtempSync(join(tmpdir(), 'tscompute-'));
  vi.stubEnv('TSCOMPUTE_CACHE', (folder = join(home, 'cache')));
});

afterEach(() => {
  vi.unstubAllEnvs();
  fs.rmSync(home, { recursive: true });
});

test('an entry is found by its whole key, and is private', () => {
  cacheEntry(['ab', 'c'])!.write(bytes(10));
  expect(cacheEntry(['ab', 'c'])!.read()).toEqual(bytes(10));
  expect(cacheEntry(['a', 'bc'])!.read()).toBeUndefined();
  expect([folder, ...files()].map((path) => fs.statSync(path).mode & 0o777)).toEqual([
    0o700, 0o600,
  ]);
});

test('a truncated, altered or misplaced entry is a miss', () => {
  const [entry, other] = [cacheEntry(['a'])!, cacheEntry(['b'])!];
  entry.write(bytes(100));
  const [path] = files() as [string];
  other.write(bytes(100, 2));
  const whole = fs.readFileSync(path);
  const misplaced = fs.readFileSync(files().find((each) => each !== path)!);
  for (const damaged of [
    whole.subarray(0, 0),
    whole.subarray(0, 90),
    Buffer.from(whole).fill(0, 50, 51),
    misplaced,
  ]) {
    fs.writeFileSync(path, damaged);
    expect(entry.read()).toBeUndefined();
  }
  entry.write(bytes(100));
  expect(entry.read()).toEqual(bytes(100));
});

test('past its size it drops the entries used longest ago, and no file of anyone else', () => {
  vi.stubEnv('TSCOMPUTE_CACHE_BYTES', '3500');
  const entries = ['a', 'b', 'c', 'd'].map((key) => cacheEntry([key])!);
  fs.writeFileSync(join(folder, 'notes.txt'), bytes(9000));
  for (const entry of entries.slice(0, 3)) {
    entry.write(bytes(1000));
    for (const path of files()) fs.utimesSync(path, 0, fs.statSync(path).mtimeMs / 1000 - 60);
  }
  entries[0]!.read();
  entries[3]!.write(bytes(1000));
  expect(entries.map((entry) => entry.read() !== undefined)).toEqual([true, false, true, true]);
  expect(files()).toHaveLength(4);
});

test('a folder that cannot be made, written or trusted is done without', () => {
  const entry = cacheEntry(['a'])!;
  fs.chmodSync(folder, 0o777);
  expect(cacheEntry(['a'])).toBeUndefined();
  fs.rmdirSync(folder);
  fs.writeFileSync(folder, '');
  expect(cacheEntry(['a'])).toBeUndefined();
  entry.write(bytes(1));
  expect(entry.read()).toBeUndefined();
});

test('processes that write one entry at once never read a mixture', async () => {
  const contents = `
    import { cacheEntry } from '../../packages/driver/disk-cache.ts';
    const entry = cacheEntry(['shared']);
    let whole = 0;
    for (let round = 0; round < 100; round++) {
      entry.write(Buffer.alloc(100_000, Number(process.argv[2])));
      if (new Set(entry.read().filter((_, at) => at % 5000 === 0)).size === 1) whole++;
    }
    console.log(whole);`;
  const outfile = join(home, 'writer.cjs');
  buildSync({
    stdin: { contents, resolveDir: import.meta.dirname },
    outfile,
    bundle: true,
    platform: 'node',
  });
  const runs = await Promise.all(
    ['1', '2'].map((id) => promisify(execFile)(process.execPath, [outfile, id])),
  );
  expect(runs.map(({ stdout }) => parseInt(stdout))).toEqual([100, 100]);
  expect(files()).toHaveLength(1);
});
