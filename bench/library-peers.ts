/** The libraries that the standard kernels are measured against. Each is undefined where it is not installed. */
import { spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import koffi from 'koffi';
import type { Device, DeviceBuffer } from 'tscompute/driver';
import type { f32 } from 'tscompute/dsl';
import { handleOf } from 'tscompute/opencl';

export interface PyOpenCL extends Disposable {
  /** Gives the sum, the scan's last element, or the sorted keys' middle one. */
  run(job: 'sum' | 'scan' | 'sort'): Promise<number>;
}

export async function startPyOpenCL(
  device: Device,
  data: { floats: Float32Array; keys: Uint32Array },
): Promise<PyOpenCL | undefined> {
  // Debian's package serves Debian's own Python, which need not be the first on the path.
  const python = ['python3', '/usr/bin/python3'].find(
    (program) => spawnSync(program, ['-c', 'import pyopencl, mako']).status === 0,
  );
  if (!python) return undefined;
  const folder = mkdtempSync(join(tmpdir(), 'tscompute-bench-'));
  for (const [name, values] of Object.entries(data)) writeFileSync(join(folder, name), values);
  const args = ['-W', 'ignore', 'bench/library-pyopencl.py', device.name, folder];
  const child = spawn(python, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const answer = async (): Promise<number> => {
    const line = await lines.next();
    if (line.done) throw new Error('PyOpenCL ended without an answer.');
    return Number(line.value);
  };
  await answer().finally(() => rmSync(folder, { recursive: true }));
  return {
    run: (job) => (child.stdin.write(`${job}\n`), answer()),
    [Symbol.dispose]: () => void child.stdin.end(),
  };
}

type Matrix = DeviceBuffer<f32>;
type SquareProduct = (c: Matrix, a: Matrix, b: Matrix, size: number) => Promise<void>;

const ROW_MAJOR = 101;
const NO_TRANSPOSE = 111;
const SGEMM = `int CLBlastSgemm(int, int, int, size_t, size_t, size_t, float, void *, size_t, size_t,
  void *, size_t, size_t, float, void *, size_t, size_t, uint64_t *, void *)`;

export function loadCLBlast({ queue }: Device): SquareProduct | undefined {
  let library;
  try {
    library = koffi.load('libclblast.so.1');
  } catch {
    return undefined;
  }
  const sgemm = library.func(SGEMM);
  return async (c, a, b, size) => {
    using native = handleOf(queue);
    using left = handleOf(a);
    using right = handleOf(b);
    using result = handleOf(c);
    const whole = ({ pointer }: { pointer: bigint }): unknown[] => [pointer, 0, size];
    const shape = [ROW_MAJOR, NO_TRANSPOSE, NO_TRANSPOSE, size, size, size];
    const operands = [1, ...whole(left), ...whole(right), 0, ...whole(result)];
    const status: unknown = sgemm(...shape, ...operands, BigUint64Array.of(native.pointer), null);
    if (status !== 0) throw new Error(`CLBlastSgemm failed with ${String(status)}.`);
    // The queue runs in order, so this waits for commands that the driver did not see.
    await queue.read(c.subarray(0, 1));
  };
}
