/** The streams that have unfinished commands, and what becomes of them when the process exits. */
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
    const deadline = performance.now() + EXIT_GRACE_MS;
    for (const each of busyStreams)
      if (each.mayPrint || each.queue.abandon) each.drain(0, deadline);
    for (const each of busyStreams) each.queue.abandon?.();
  });
}
