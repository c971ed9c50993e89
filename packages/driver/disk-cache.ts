/**
 * A cache of bytes on disk, for whatever is slow to make and safe to lose. It takes no locks: an
 * entry appears by an atomic rename and carries a checksum. When it fails, it is only a miss.
 */
import { isAbsolute, join } from 'node:path';
import { nodeModule } from './node-module.ts';

const fs = /* @__PURE__ */ nodeModule('node:fs');

const DEFAULT_MAX_BYTES = 256 * 2 ** 20;
const CHECKSUM_BYTES = 32;
/** An entry, or what a killed writer left of one. Nothing else in the folder is touched. */
const OUR_FILE = /^[0-9a-f]{64}\.bin(\.[0-9a-f-]{36})?$/;

export interface CacheEntry {
  read(): Uint8Array | undefined;
  write(bytes: Uint8Array): void;
}

function cacheFolder(): string {
  const { TSCOMPUTE_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (TSCOMPUTE_CACHE) return TSCOMPUTE_CACHE;
  if (process.platform === 'win32' && LOCALAPPDATA) return join(LOCALAPPDATA, 'tscompute', 'Cache');
  if (XDG_CACHE_HOME && isAbsolute(XDG_CACHE_HOME)) return join(XDG_CACHE_HOME, 'tscompute');
  const home = nodeModule('node:os').homedir();
  return join(home, process.platform === 'darwin' ? 'Library/Caches' : '.cache', 'tscompute');
}

/** Entries become machine code, so a folder that another user can write is not used. */
function privateFolder(): string | undefined {
  const folder = cacheFolder();
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  const { uid, mode } = fs.statSync(folder);
  return !process.getuid || (uid === process.getuid() && !(mode & 0o022)) ? folder : undefined;
}

function digest(parts: readonly (string | Uint8Array)[]): Buffer {
  const hash = nodeModule('node:crypto').createHash('sha256');
  for (const part of parts) hash.update(`${Buffer.byteLength(part)}:`).update(part);
  return hash.digest();
}

function orMiss<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch {
    return undefined;
  }
}

/** For each folder, the bytes that this process may write before it looks at the total again. */
const allowances = new Map<string, number>();

/** After a write: removes the entries used longest ago until the rest fit. */
function trim(folder: string, written: number): void {
  const allowance = (allowances.get(folder) ?? 0) - written;
  allowances.set(folder, allowance);
  if (allowance > 0) return;
  const configured = Number(process.env.TSCOMPUTE_CACHE_BYTES || NaN);
  let room = configured >= 0 ? configured : DEFAULT_MAX_BYTES;
  allowances.set(folder, room / 16);
  room -= room / 16;
  const files = fs.readdirSync(folder).flatMap((name) => {
    const path = join(folder, name);
    const stats = OUR_FILE.test(name) && fs.statSync(path, { throwIfNoEntry: false });
    return stats ? [{ path, stats }] : [];
  });
  for (const { path, stats } of files.sort((a, b) => b.stats.mtimeMs - a.stats.mtimeMs)) {
    room -= stats.size;
    if (room < 0) fs.rmSync(path, { force: true });
  }
}

/** The entry for `key`, or nothing if `TSCOMPUTE_CACHE` is `off` or there is no folder to use. */
export function cacheEntry(key: readonly (string | Uint8Array)[]): CacheEntry | undefined {
  const folder = process.env.TSCOMPUTE_CACHE === 'off' ? undefined : orMiss(privateFolder);
  if (!folder) return undefined;
  const name = digest(key).toString('hex');
  const path = join(folder, `${name}.bin`);
  return {
    read: () =>
      orMiss(() => {
        const stored = fs.readFileSync(path);
        const bytes = stored.subarray(CHECKSUM_BYTES);
        if (!digest([name, bytes]).equals(stored.subarray(0, CHECKSUM_BYTES))) return undefined;
        orMiss(() => fs.utimesSync(path, new Date(), new Date()));
        return bytes;
      }),
    write(bytes) {
      const draft = `${path}.${nodeModule('node:crypto').randomUUID()}`;
      orMiss(() => {
        fs.writeFileSync(draft, Buffer.concat([digest([name, bytes]), bytes]), {
          mode: 0o600,
          flag: 'wx',
        });
        fs.renameSync(draft, path);
        trim(folder, CHECKSUM_BYTES + bytes.length);
      });
      orMiss(() => fs.rmSync(draft, { force: true }));
    },
  };
}
