/** The CUDA toolkit, and the stand-in that is built against it. */
import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
} from 'node:fs';
import { join } from 'node:path';
import { packageFolder } from '../../packages/transformer/package-paths.ts';

/** Set by `npm run test:gpu`: the tests then use NVIDIA's driver wherever they would use the stand-in. */
export const ON_GPU = process.env.TEST_CUDA === 'gpu';

const SOURCES = join(packageFolder, 'test/cuda/stand-in');

let include: string | undefined;

/** The folder that holds cuda.h. */
export function includeFolder(): string {
  if (include) return include;
  const { stderr } = spawnSync('nvcc', ['--dryrun', '-ptx', 'none.cu'], { encoding: 'utf8' });
  return (include = /INCLUDES="-I([^"]+)"/.exec(stderr)![1]!);
}

/** A folder under `.cache` that `make` fills once for these inputs. */
export function cachedFolder(inputs: (string | Buffer)[], make: (folder: string) => void): string {
  const hash = inputs.reduce(
    (all, input) => all.update(input),
    createHash('sha256').update(includeFolder()),
  );
  const folder = join(packageFolder, '.cache/cuda', hash.digest('hex').slice(0, 16));
  if (existsSync(folder)) return folder;
  const draft = `${folder}.${process.pid}`;
  mkdirSync(draft, { recursive: true });
  try {
    make(draft);
    if (!existsSync(folder)) renameSync(draft, folder);
  } catch (error) {
    // Another test may have made it in the meantime.
    if (!existsSync(folder)) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}

/** One library stands in for both libcuda and NVRTC. */
export function standInLibrary(): string {
  const files = readdirSync(SOURCES);
  const texts = files.map((name) => readFileSync(join(SOURCES, name)));
  const folder = cachedFolder(texts, (cwd) => {
    cpSync(SOURCES, cwd, { recursive: true });
    const options = [
      '-shared',
      '-fPIC',
      '-Wall',
      '-Werror',
      '-Wl,-Bsymbolic',
      '-D_GNU_SOURCE',
      '-pthread',
      `-I${includeFolder()}`,
    ];
    const sources = files.filter((name) => name.endsWith('.c'));
    execFileSync('cc', [...options, ...sources, '-ldl', '-o', 'stand-in.so'], { cwd });
  });
  return join(folder, 'stand-in.so');
}

/** The variables under which `openDevice({ backend: 'cuda' })` gives the device that tests use. */
export function cudaEnvironment(): Record<string, string> {
  if (ON_GPU) return {};
  const library = standInLibrary();
  return { TSCOMPUTE_CUDA_LIBRARY: library, TSCOMPUTE_NVRTC_LIBRARY: library };
}
