/** `npm run fuzz`. See docs/testing.md for the options. */
import { parseArgs } from 'node:util';
import { fuzz, summary, type Fuzzer } from './fuzzer.ts';
import { MutantFuzzer } from './mutants/fuzzer.ts';
import { ProgramFuzzer } from './programs/fuzzer.ts';
import { reachFuzzer } from './programs/reach.ts';
import { runtimeNamed } from './runtimes.ts';

const { values } = parseArgs({
  options: {
    mutants: { type: 'boolean' },
    reach: { type: 'boolean' },
    from: { type: 'string', default: '1' },
    count: { type: 'string', default: '20000' },
    seconds: { type: 'string' },
    runtimes: { type: 'string', default: 'js,wasm-wide' },
    size: { type: 'string', default: '3' },
    shrink: { type: 'string', default: '60' },
  },
});

function wholeNumber(name: 'from' | 'count' | 'seconds' | 'size' | 'shrink'): number {
  if (/^\d+$/.test(values[name]!)) return Number(values[name]);
  throw new Error(`--${name} takes a whole number, not '${values[name]}'.`);
}

function chosenFuzzer(): Fuzzer {
  if (values.mutants) return new MutantFuzzer();
  if (values.reach) return reachFuzzer(wholeNumber('size'));
  const runtimes = values.runtimes.split(',').map(runtimeNamed);
  return new ProgramFuzzer(runtimes, wholeNumber('size'), wholeNumber('shrink'));
}

process.env.TSCOMPUTE_DEBUG ??= '1';
const [from, count] = [wholeNumber('from'), wholeNumber('count')];
const seconds = values.seconds === undefined ? Infinity : wholeNumber('seconds');
const elapsed = (): string => `${Math.round(process.uptime())} s`;

const totals = await fuzz(chosenFuzzer(), from, count, (report, { seeds }) => {
  if (report) console.log(`${report}\n`);
  if (seeds!.tried! % 500 === 0) console.log(`${elapsed()}, ${summary({ seeds: seeds! })}`);
  return process.uptime() > seconds ? 'stop' : undefined;
});
console.log(`From seed ${from}, in ${elapsed()}:\n${summary(totals)}`);
if (totals.seeds?.failed) process.exitCode = 1;
