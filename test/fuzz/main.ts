/** `npm run fuzz`. See docs/testing.md for the options. */
import { parseArgs } from 'node:util';
import { FUZZ_RUNTIMES } from './programs/runtimes.ts';
import { fuzz } from './fuzzer.ts';
import { mutantFuzzer } from './mutants/check.ts';
import { ProgramFuzzer } from './programs/fuzzer.ts';

const { values } = parseArgs({
  options: {
    mutants: { type: 'boolean' },
    from: { type: 'string', default: '1' },
    count: { type: 'string', default: '20000' },
    runtimes: { type: 'string', default: 'js,wasm-wide' },
    size: { type: 'string', default: '3' },
    shrink: { type: 'string', default: '60' },
  },
});

function wholeNumber(name: 'from' | 'count' | 'size' | 'shrink'): number {
  if (/^\d+$/.test(values[name])) return Number(values[name]);
  throw new Error(`--${name} takes a whole number, not '${values[name]}'.`);
}

const runtimes = values.runtimes.split(',').map((name) => {
  const runtime = FUZZ_RUNTIMES.find((each) => each.name === name);
  if (runtime) return runtime;
  throw new Error(`'${name}' is none of ${FUZZ_RUNTIMES.map((each) => each.name).join(', ')}.`);
});

process.env.TSCOMPUTE_THREADS ??= '1';
process.env.TSCOMPUTE_DEBUG ??= '1';
const count = wholeNumber('count');
const fuzzer = values.mutants
  ? mutantFuzzer()
  : new ProgramFuzzer(runtimes, wholeNumber('size'), wholeNumber('shrink'));
const { failed } = await fuzz(fuzzer, wholeNumber('from'), count, (report, totals) => {
  if (report) console.log(`${report}\n`);
  if (totals.tried! % 100 === 0 || totals.tried === count)
    console.log(`${Math.round(process.uptime())} s: ${JSON.stringify(totals)}`);
});
if (failed) process.exitCode = 1;
