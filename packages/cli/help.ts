import { TARGETS } from '../dsl/format.ts';

export const OVERVIEW = `Run TypeScript functions on a GPU or on every core of a CPU.

Usage: tscompute COMMAND [OPTIONS]

Commands:
  run FILE [ARGUMENT…]   Run a TypeScript program, with its kernels compiled
  check [PATH…]          Report errors in kernels, or explain how they were compiled
  build PATH… --out DIR  Write kernels as files for a host in another language
  devices                List the devices, and why a runtime is missing

Options:
  -h, --help             Show this, or after a command, that command's options
  -v, --version          Show the version`;

const COMPILE_OPTIONS = `  -t, --target LIST   Some of ${TARGETS.join(',')}
      --no-vectorize  Leave out the widened code for CPUs
  -p, --project FILE  Use this tsconfig.json, not the nearest to each file
      --json          Print the result as JSON`;

export const HELP = {
  run: `Usage: tscompute run FILE [ARGUMENT…]

Runs a TypeScript program with its kernels compiled, and exits as it does. It is
the same as: node --import tscompute/register FILE [ARGUMENT…]

Environment:
  TSCOMPUTE_DEVICE  The default device, as backend[:name]
  TSCOMPUTE_CACHE   The folder for compiled code, or off`,

  check: `Usage: tscompute check [PATH…] [OPTIONS]

Compiles the kernels in the given files and folders, or in the current folder,
and exits with 1 if any has an error. It does not check the types of host code.

Options:
      --explain       Say whether each kernel was widened, which accesses are
                      gathers, and which bounds checks remain
${COMPILE_OPTIONS}`,

  build: `Usage: tscompute build PATH… --out DIR [OPTIONS]

Writes each kernel in the given files and folders as .cl, .spv, .cu and .wasm
files, with a .json file that describes its arguments. After an error it writes
nothing and exits with 1.

Options:
  -o, --out DIR       The folder to write to
      --ptx ARCH      Also write PTX from nvcc, for one such as compute_75
${COMPILE_OPTIONS}`,

  devices: `Usage: tscompute devices [--json]

Lists the devices, best first, and marks the one that openDevice() picks. For a
back end with no device, it says why and how to get one.`,
};
