/** Commands as a queue hands them to its stream. */
import type { DeviceEvent } from './api.ts';
import type { Command, Completion, Order } from './backend.ts';
import type { Batch } from './batch.ts';
import type { PortableEvent } from './event.ts';
import type { Resource } from './resources.ts';

export interface Work {
  /** A `read` brings something to the host, and a `native` command is one back end's own. */
  readonly kind: Command['kind'] | 'native' | 'replay';
  readonly prints?: boolean;
  /** The size of the copy of host data that it may hold until it ends. */
  readonly stagedBytes?: number;
  /** Builds what the work needs: at once if `mayBlock`, or else with a promise while that lasts. */
  prepare?(mayBlock: boolean): Promise<void> | undefined;
  /** A copy that later calls do not change, for work that has to wait or is recorded. */
  keep?(isRecorded: boolean): Work;
  /** For work that takes several calls of `submit`: whether another follows the next. */
  hasLaterParts?(): boolean;
  /** The commands in the next call of `submit`, if more than one. */
  nextSize?(): number;
  submit(batch: Batch, order: Order, event: PortableEvent): Completion | undefined;
}

/** Where commands go: to a device, or into a recording. */
export interface CommandSink {
  /** Says that the next command needs `resource`, which lives as long as `owner`. */
  use(resource: Resource, owner: object): void;
  issue(work: Work, waitFor: readonly DeviceEvent[] | undefined): PortableEvent;
}

export function workOf(command: Command): Work {
  return {
    kind: command.kind,
    stagedBytes: command.kind === 'write' ? command.bytes.length : 0,
    keep() {
      if (command.kind !== 'write') return this;
      return workOf({ ...command, bytes: command.bytes.slice() });
    },
    submit: (batch, order) => batch.queue.submit(command, order),
  };
}

/** Also stands in for a command with nothing to do, which still waits for its turn. */
export const MARKER = workOf({ kind: 'marker' });
export const BARRIER = workOf({ kind: 'barrier' });
