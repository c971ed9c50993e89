/** Commands as a queue hands them to its stream. */
import type { DeviceEvent } from './api.ts';
import type { Command, Completion, Order } from './backend.ts';
import type { Batch } from './batch.ts';
import type { PortableEvent } from './event.ts';
import type { Resource } from './resources.ts';

export interface Work {
  readonly kind: Command['kind'] | 'native';
  /** A promise while the work cannot be submitted without blocking. */
  prepare?(): Promise<void> | undefined;
  /** A copy that later calls do not change, for work that has to wait. */
  keep?(): Work;
  submit(batch: Batch, order: Order, event: PortableEvent): Completion | undefined;
}

/** Where commands go: to a device, or into a recording. */
export interface CommandSink {
  checkOpen(): void;
  /** Says that the next command needs `resource`. */
  use(resource: Resource): void;
  /** Without work, the command only waits for its turn. */
  issue(work: Work | undefined, waitFor: readonly DeviceEvent[] | undefined): PortableEvent;
}

export function workOf(command: Command): Work {
  return {
    kind: command.kind,
    keep() {
      if (command.kind !== 'write') return this;
      return workOf({ ...command, bytes: command.bytes.slice() });
    },
    submit: (batch, order) => batch.queue.submit(command, order),
  };
}

export const MARKER = workOf({ kind: 'marker' });
export const BARRIER = workOf({ kind: 'barrier' });
