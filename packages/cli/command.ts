/** What the commands have in common. */
import { parseArgs, type ParseArgsConfig } from 'node:util';
import { UsageError } from '../transformer/options.ts';

/** Gives the exit code. */
export type Command = (args: string[]) => number | Promise<number>;

type Flags = NonNullable<ParseArgsConfig['options']>;
type Parsed<F extends Flags> = ReturnType<typeof parseArgs<{ options: F; allowPositionals: true }>>;

export function parseFlags<const F extends Flags>(args: string[], options: F): Parsed<F> {
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    // Its later sentences explain `--`, which is seldom what went wrong.
    throw new UsageError(
      error instanceof Error ? error.message.replace(/\. To specify.*/s, '.') : String(error),
    );
  }
}

export function printJson(value: unknown): void {
  console.log(JSON.stringify(value, undefined, 2));
}

export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`;
}
