/** `npm run fuzz`. See docs/testing.md for the options. */
import { parseArgs } from 'node:util';
import { RUNTIMES } from '../support/runtimes.ts';
import { Campaign } from './programs/campaign.ts';

const { values } = parseArgs({
  options: {
    from: { type: 'string', default: '1' },
    count: { type: 'string', default: '20000' },
    runtimes: { type: 'string', default: 'js,wasm-wide' },
    size: { type: 'string', default: '6' },
    shrink: { type: 'string', default: '60' },
  },
});

function wholeNumber(name: 'from' | 'count' | 'size' | 'shrink'): number {
  if (/^\d+$/.test(values[name])) return Number(values[name]);
  throw new Error(`--${name} takes a whole number, not '${values[name]}'.`);
}

const runtimes = values.runtimes.split(',').map((name) => {
  const runtime = RUNTIMES.find((each) => each.name === name);
  if (runtime) return runtime;
  throw new Error(`'${name}' is none of ${RUNTIMES.map((each) => each.name).join(', ')}.`);
});

process.env.TSCOMPUTE_THREADS ??= '1';
const [from, count] = [wholeNumber('from'), wholeNumber('count')];
const campaign = new Campaign(runtimes, wholeNumber('size'), wholeNumber('shrink'));
for (let done = 1; done <= count; done++) {
  const report = await campaign.check(from + done - 1);
  if (report) {
    console.log(`${report}\n`);
    process.exitCode = 1;
  }
  if (done % 100 === 0 || done === count)
    console.log(`${Math.round(process.uptime())} s: ${JSON.stringify(campaign.counts)}`);
}
campaign.close();
