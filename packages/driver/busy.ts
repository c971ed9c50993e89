/** The streams that have unfinished commands, and what becomes of them when the process exits. */
import { now } from './clock.ts';
import type { Stream } from './stream.ts';

/** How long `process.exit` waits for kernels to end and print. */
const EXIT_GRACE_MS = 1000;

export const busyStreams = new Set<Stream>();
let isWatchingExit = false;

export function markBusy(stream: Stream): void {
  busyStreams.add(stream);
  if (isWatchingExit) return;
  isWatchingExit = true;
  process.on('exit', () => {
    const awaited = [...busyStreams].filter((each) => each.mayPrint || each.queue.abandon);
    // The time that kernels take to build does not count.
    for (const each of awaited) each.buildAll();
    const deadline = now() + EXIT_GRACE_MS;
    for (const each of awaited) each.drainUntil(deadline);
    for (const each of busyStreams) each.queue.abandon?.();
  });
}
