/** `npm run bench -- [section…] [workload…] [--publish]`, from the repository's root. */
import { listDevices } from 'tscompute/driver';
import { buildSection, startSection } from './build.ts';
import { CHILD } from './child.ts';
import { growthSection } from './growth.ts';
import { leakChild, launchSection } from './launch.ts';
import { librarySection } from './library.ts';
import { openclSection } from './opencl.ts';
import { describeMachine, publish } from './publish.ts';
import { formatReport, isMet, type Report, type Section } from './report.ts';
import { scalingChild, scalingSection } from './scaling.ts';
import { wasmSection } from './wasm.ts';
import { OTHER_WORKLOADS, WORKLOADS } from './workloads.ts';

const SECTIONS: Record<string, Section> = {
  opencl: openclSection,
  wasm: wasmSection,
  launch: launchSection,
  library: librarySection,
  scaling: scalingSection,
  build: buildSection,
  growth: growthSection,
  start: startSection,
};

const CHILD_JOBS: Record<string, (args: readonly string[]) => Promise<unknown>> = {
  scaling: scalingChild,
  leak: leakChild,
};

async function main(args: readonly string[]): Promise<void> {
  const workloads = [...WORKLOADS, ...OTHER_WORKLOADS].map(({ name }) => name);
  const only = args.filter((arg) => workloads.includes(arg));
  const named = args.filter((arg) => Object.hasOwn(SECTIONS, arg));
  const publishes = args.length === 1 && args[0] === '--publish';
  if (!publishes && only.length + named.length < args.length) {
    console.error(
      `Name any of the sections ${Object.keys(SECTIONS).join(', ')} and the workloads ${workloads.join(', ')}; or give --publish alone.`,
    );
    process.exitCode = 2;
    return;
  }

  console.log(`${describeMachine()}\n`);
  const reports: Report[] = [];
  for (const [name, section] of Object.entries(SECTIONS)) {
    if (named.length && !named.includes(name)) continue;
    if (name === 'opencl' && !(await listDevices()).some(({ backend }) => backend === 'opencl')) {
      console.log(
        'Skipped opencl: there is no OpenCL device. `sh scripts/install-runtimes.sh` installs one.\n',
      );
      continue;
    }
    for (const report of await section(only)) {
      console.log(formatReport(report));
      reports.push(report);
    }
  }
  const goals = reports.flatMap((report) => report.goals);
  console.log(`${goals.filter(isMet).length} of ${goals.length} goals met.`);
  if (publishes) await publish(reports);
}

const args = process.argv.slice(2);
if (args[0] === CHILD) console.log(JSON.stringify(await CHILD_JOBS[args[1]!]!(args.slice(2))));
else await main(args);
