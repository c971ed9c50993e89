#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '../transformer/options.ts';
import { packageFolder } from '../transformer/package-paths.ts';
import { TYPESCRIPT_FILE } from '../transformer/project/source-text.ts';
import type { Command } from './command.ts';
import { HELP, OVERVIEW } from './help.ts';

type Name = keyof typeof HELP;

/** Loaded on demand, since only two of them need the compiler. */
const COMMANDS: Record<Name, () => Promise<Command>> = {
  run: async () => (await import('./run.ts')).run,
  check: async () => (await import('./check.ts')).check,
  build: async () => (await import('./build.ts')).build,
  devices: async () => (await import('./devices.ts')).devices,
};

function isCommand(name: string | undefined): name is Name {
  return name !== undefined && Object.hasOwn(COMMANDS, name);
}

function isHelp(arg: string | undefined): boolean {
  return arg === '--help' || arg === '-h';
}

function print(text: string): number {
  console.log(text);
  return 0;
}

function notACommand(name: string): string {
  const advice = TYPESCRIPT_FILE.test(name) ? `To run it: tscompute run ${name}` : OVERVIEW;
  return `tscompute: '${name}' is not a command.\n\n${advice}`;
}

async function main([name, ...args]: string[]): Promise<number> {
  if (name === '--version' || name === '-v') {
    return print(JSON.parse(readFileSync(join(packageFolder, 'package.json'), 'utf8')).version);
  }
  if (isHelp(name) || name === 'help') return print(isCommand(args[0]) ? HELP[args[0]] : OVERVIEW);
  if (!isCommand(name)) {
    console.error(name === undefined ? OVERVIEW : notACommand(name));
    return 2;
  }
  // What follows the file belongs to the program that is run.
  if (name === 'run' ? isHelp(args[0]) : args.some(isHelp)) return print(HELP[name]);
  try {
    return await (
      await COMMANDS[name]()
    )(args);
  } catch (error) {
    const isSystemError = error instanceof Error && 'syscall' in error;
    if (!(error instanceof UsageError) && !isSystemError) throw error;
    console.error(`tscompute ${name}: ${error.message}`);
    if (isSystemError) return 1;
    console.error(`See: tscompute ${name} --help`);
    return 2;
  }
}

process.exitCode = await main(process.argv.slice(2));
