/** Checks the program of a seed, and shrinks it if it fails. */
import { RuntimeProcess } from '../../support/runtime-process.ts';
import type { Runtime } from '../../support/runtimes.ts';
import type { Finding, Fuzzer } from '../fuzzer.ts';
import { checkProgram, omittedFor, type Failure } from './check.ts';
import { randomProgram, type Program } from './generator/program.ts';
import { textsOf } from './generator/texts.ts';
import { shrink } from './shrink.ts';

/** A runtime's process keeps every kernel that it has built. */
const KERNELS_PER_PROCESS = 1000;

export class ProgramFuzzer implements Fuzzer {
  private readonly processes: RuntimeProcess[];

  constructor(
    runtimes: readonly Runtime[],
    private readonly size: number,
    /** How long to shrink each failure for. */
    private readonly shrinkSeconds: number,
  ) {
    this.processes = runtimes.map((runtime) => new RuntimeProcess(runtime));
  }

  async check(seed: number): Promise<Finding> {
    if (seed % KERNELS_PER_PROCESS === 0) this.close();
    const program = randomProgram(seed, this.size);
    const without = omittedFor(seed);
    const { failure, counts } = await checkProgram(program, without, this.processes);
    return { counts, report: failure && (await this.report(program, without, failure)) };
  }

  close(): void {
    for (const process of this.processes) process.close();
  }

  private async report(program: Program, omitted: string[], first: Failure): Promise<string> {
    const deadline = Date.now() + this.shrinkSeconds * 1000;
    // The js device stays, since it finds the races that dropping a barrier makes.
    const involved = this.processes.filter(({ runtime }) =>
      ['js', first.where].includes(runtime.name),
    );
    const processes = this.processes.some(({ runtime }) => runtime.name === first.where)
      ? involved
      : this.processes;
    let [failure, without] = [first, omitted];
    const stillFails = async (smaller: Program, fewer: string[]): Promise<boolean> => {
      if (Date.now() >= deadline) return false;
      const found = (await checkProgram(smaller, fewer, processes)).failure;
      if (found?.where !== first.where || found.kind !== first.kind) return false;
      [failure, without] = [found, fewer];
      return true;
    };
    const tree = await shrink(program.tree, (each) =>
      stillFails({ ...program, tree: each }, without),
    );
    const shrunk = { ...program, tree };
    for (const name of omitted)
      await stillFails(
        shrunk,
        without.filter((other) => other !== name),
      );
    return [
      `Seed ${program.seed}: ${failure.kind} in ${failure.where}, without [${without.join(', ')}]`,
      JSON.stringify(program.shape),
      failure.detail.slice(0, 1200).trim(),
      textsOf(shrunk).typeScript,
    ].join('\n');
  }
}
