/** Runs a measurement of memory in a process of its own, which earlier sections have not shaped. */
import { execFileSync } from 'node:child_process';

/** The first argument of the benchmark's program when it is such a process. */
export const CHILD = '--child';

/** The result of the job that main.ts lists as `job`. */
export function inChild<Result>(job: string, ...args: string[]): Result {
  const command = [process.argv[1]!, CHILD, job, ...args];
  return JSON.parse(execFileSync(process.execPath, command, { encoding: 'utf8' })) as Result;
}
