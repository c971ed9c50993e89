/** What this machine has. A test that lacks something is skipped by name, or in CI fails. */
import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { packageFolder } from '../../packages/transformer/package-paths.ts';

const INSTALL = 'sh scripts/install-runtimes.sh';
const INSTALL_NVCC = "put the bin folder of NVIDIA's CUDA toolkit on PATH; no GPU is needed";

export function findProgram(...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

const file = (path: string) => () => (existsSync(path) ? path : undefined);

const SYSTEM_VENDORS = '/etc/OpenCL/vendors';
/** A folder in `OCL_ICD_VENDORS` hides the runtimes that it does not list. Tests change it later. */
const VENDORS = resolve(process.env.OCL_ICD_VENDORS || SYSTEM_VENDORS);
const icd = (name: string) => file(join(VENDORS, `${name}.icd`));
const oclgrind = file('/usr/lib/oclgrind/liboclgrind-rt-icd.so');
const node = (release: string) => file(join(packageFolder, `.cache/node-${release}/bin/node`));

const FINDERS = {
  PoCL: icd('pocl'),
  Rusticl: icd('rusticl'),
  Clover: icd('mesa'),
  // Debian does not list it among the system's.
  Oclgrind: () => (VENDORS === SYSTEM_VENDORS || icd('oclgrind')() ? oclgrind() : undefined),
  'llvm-spirv': () => findProgram('llvm-spirv-15', 'llvm-spirv'),
  // Oclgrind reads no bitcode that is newer than its own LLVM.
  opt: () => findProgram('opt-14'),
  'spirv-tools': () => findProgram('spirv-val'),
  nvcc: () => findProgram('ptxas') && findProgram('nvcc'),
  'g++': () => findProgram('g++'),
  'spirv-headers': file('/usr/include/spirv/unified1'),
  'Node 20.19.3': node('20.19.3'),
  'Node 22': node('22'),
  'Node 24': node('24'),
  'Node 26': node('26'),
};

export type Need = keyof typeof FINDERS;

export function locate(need: Need): string | undefined {
  return FINDERS[need]();
}

/** Skips the running test unless the machine has all of `needs`. */
export function requires(context: { skip(note: string): void }, ...needs: Need[]): void {
  const missing = needs.filter((need) => !locate(need));
  if (missing.length > 0)
    skipFor(context, missing.join(' and '), missing.includes('nvcc') ? INSTALL_NVCC : INSTALL);
}

const announced = new Set<string>();

/** For what `requires` does not know. */
export function skipFor(context: { skip(note: string): void }, missing: string, fix = INSTALL) {
  const note = `Missing: ${missing}. To install it: ${fix}`;
  if (process.env.TSCOMPUTE_NO_SKIP === '1') throw new Error(note);
  if (!announced.has(note)) process.stderr.write(`Skipping tests. ${note}\n`);
  announced.add(note);
  context.skip(note);
}
