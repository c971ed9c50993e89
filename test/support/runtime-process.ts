/** A runtime in a child process, so that an abort or a hang costs one launch. */
import { fork, type ChildProcess } from 'node:child_process';
import { createHash } from 'node:crypto';
import { closeSync, mkdirSync, mkdtempSync, openSync, readFileSync } from 'node:fs';
import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import type { DataType } from '../../packages/dsl/data-type.ts';
import { packageFolder } from '../../packages/transformer/package-paths.ts';
import type { Runtime } from './runtimes.ts';

export interface Request {
  /** A compiled kernel, as JSON. */
  kernel: string;
  range: number[];
  options: { group?: number[]; offset?: number[] };
  buffers: {
    type: DataType;
    values: ArrayLike<unknown>;
    shape?: string;
    format?: string;
    size?: number[];
  }[];
  args: ({ buffer: number } | { local: number } | { value: unknown })[];
  /** The processor time after which to give up on a launch that may never end. */
  budgetMs?: number;
}

export interface Outcome {
  buffers?: ArrayLike<unknown>[];
  printed?: string;
  /** The fields of a `KernelError`. */
  fault?: Record<string, unknown>;
  /** Any other failure, the death of the process included. */
  error?: string;
  stderr?: string;
  /** Set if the launch used up its budget. */
  overran?: boolean;
}

const PATIENCE_MS = 150_000;

let script: string | undefined;

/** Inside the project, where the bundle can find koffi. */
function childScript(): string {
  if (script) return script;
  const { outputFiles } = buildSync({
    entryPoints: [join(packageFolder, 'test/support/runtime-main.ts')],
    bundle: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
    write: false,
  });
  const { text } = outputFiles[0]!;
  const folder = join(packageFolder, '.cache/runtimes');
  mkdirSync(folder, { recursive: true });
  script = join(folder, `${createHash('sha256').update(text).digest('hex').slice(0, 16)}.mjs`);
  writeFileSync(`${script}.${process.pid}`, text);
  renameSync(`${script}.${process.pid}`, script);
  return script;
}

export class RuntimeProcess {
  /** Standard error goes to a file, so that all of a launch's is there when its answer arrives. */
  private running?: { child: ChildProcess; folder: string; seen: number };

  constructor(readonly runtime: Runtime) {}

  /** One at a time. */
  async run(request: Request): Promise<Outcome> {
    const running = (this.running ??= this.start());
    const { child } = running;
    let timer: NodeJS.Timeout | undefined;
    const outcome = await new Promise<Outcome>((resolve) => {
      const fail = (error: string) => resolve({ error: `The runtime's process ${error}.` });
      timer = setTimeout(() => {
        child.kill('SIGKILL');
        fail(`gave no answer in ${PATIENCE_MS / 1000} s`);
      }, PATIENCE_MS);
      child.once('message', resolve);
      child.once('exit', (code, signal) => fail(`ended with ${signal ?? `status ${code}`}`));
      child.send(request, (error) => error && fail(`is gone: ${error.message}`));
    });
    clearTimeout(timer);
    child.removeAllListeners('message').removeAllListeners('exit');
    const log = readFileSync(join(running.folder, 'stderr'), 'utf8');
    const stderr = log.slice(running.seen);
    running.seen = log.length;
    const ended = child.killed || !child.connected || child.exitCode !== null || child.signalCode;
    // Oclgrind stops reporting once it has reported much.
    if (ended || outcome.overran || (this.runtime.reportsOnStderr && stderr)) this.close();
    return { ...outcome, stderr };
  }

  close(): void {
    if (!this.running) return;
    this.running.child.kill('SIGKILL');
    rmSync(this.running.folder, { recursive: true, force: true });
    this.running = undefined;
  }

  private start() {
    const folder = mkdtempSync(join(tmpdir(), 'tscompute-runtime-'));
    const stderr = openSync(join(folder, 'stderr'), 'a');
    const child = fork(childScript(), [JSON.stringify(this.runtime.open)], {
      env: { ...process.env, TSCOMPUTE_CACHE: 'off', ...this.runtime.env?.() },
      execArgv: [],
      serialization: 'advanced',
      stdio: ['ignore', stderr, stderr, 'ipc'],
    });
    closeSync(stderr);
    return { child, folder, seen: 0 };
  }
}
