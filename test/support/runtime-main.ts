/** The child process of one runtime: runs each launch that it is sent, through the public API. */
import { KernelError, localMemory, openDevice } from '../../packages/driver/index.ts';
import type { Outcome, Request } from './runtime-process.ts';

const opening = openDevice(JSON.parse(process.argv[2]!));
// Each request reports a failure to open.
opening.catch(() => {});

let printed = '';
process.stdout.write = (text, ...rest: unknown[]) => {
  printed += Buffer.from(text).toString();
  (rest.find((each) => typeof each === 'function') as (() => void) | undefined)?.();
  return true;
};

/** The driver keeps a kernel's program for as long as it sees the same object. */
const kernels = new Map<string, never>();

async function run(request: Request): Promise<Outcome> {
  const device = await opening;
  if (!kernels.has(request.kernel))
    kernels.set(request.kernel, JSON.parse(request.kernel) as never);
  const buffers = request.buffers.map(({ type, values, shape, format, size }) =>
    shape
      ? device.image(shape as never, format as never, size as never, values as never)
      : device.buffer({ dataType: type } as never, values as never),
  );
  const args = request.args.map((arg) =>
    'buffer' in arg ? buffers[arg.buffer] : 'local' in arg ? localMemory(arg.local) : arg.value,
  );
  const outcome: Outcome = {};
  printed = '';
  try {
    const enqueue = device.queue.enqueue(
      kernels.get(request.kernel)! as (...args: never[]) => void,
    );
    await enqueue(request.range as never, request.options as never)(...(args as never[]));
  } catch (error) {
    if (!(error instanceof KernelError)) throw error;
    outcome.fault = { ...error, message: error.message };
  }
  outcome.buffers = [];
  for (const [position, buffer] of buffers.entries()) {
    const isTyped = ArrayBuffer.isView(request.buffers[position]!.values);
    const data = await (isTyped ? device.queue.read(buffer) : device.queue.read(buffer, []));
    outcome.buffers.push(data as ArrayLike<unknown>);
    buffer.dispose();
  }
  return { ...outcome, printed };
}

/** Unlike the clock, processor time does not depend on what else the machine is doing. */
function watch({ budgetMs = Infinity }: Request): NodeJS.Timeout {
  const start = process.cpuUsage();
  return setInterval(() => {
    if (process.cpuUsage(start).user > budgetMs * 1000) process.send!({ overran: true });
  }, 50);
}

process.on('message', (request: Request) => {
  const timer = watch(request);
  void run(request)
    .catch((error: Error) => ({ error: error.stack ?? String(error) }))
    .then((outcome) => {
      clearInterval(timer);
      process.send!(outcome);
    });
});
process.on('disconnect', () => process.exit());
