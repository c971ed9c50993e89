/**
 * The shared memory through which the host feeds its workers: a header, and a ring of jobs that run
 * strictly one after another, with no help from the host in between.
 *
 * A job is cut into chunks, and every chunk has a ticket, numbered on from those of the job before.
 * Only the current job's tickets are released, so whoever holds one knows which job it is for and
 * that the job stays in place. All counters wrap at 32 bits.
 */

/** Indices of `i32` words. Those that workers compete for have a cache line each. */
export const HEADER = {
  /** The next ticket to take. */
  next: 0,
  /** The end of the released tickets. Idle workers wait on this. */
  released: 32,
  /** The number of tickets whose chunks are done. */
  done: 64,
  /** The number of finished jobs, and so the place of the current one. The host waits on this. */
  finished: 96,
  /** Jobs posted and not finished. Whoever takes it from 0, or leaves it above 0, releases a job. */
  pending: 97,
  /** The size of the device's memory when the latest job was posted. */
  pages: 98,
} as const;
export const HEADER_WORDS = 128;

export const RING_JOBS = 256;
/** The host is woken at least this often, in jobs, so that it can refill the ring in time. */
export const WAKE_INTERVAL = 64;

/** What the host asks for. Units are threads of a kernel, or bytes. */
export interface Job {
  /** The number by which the workers know the kernel, or 0 to move bytes. */
  readonly kernel: number;
  /** The units to do are `first` up to `end`, `chunk` at a time. */
  readonly first: number;
  readonly end: number;
  readonly chunk: number;
  /** The address of the arguments, or of the bytes to copy. */
  readonly source: number;
  /** The address of the workspaces, or that to copy to. */
  readonly target: number;
  /** The bytes of one worker's workspace, or those of a source that repeats, or 0. */
  readonly stride: number;
  readonly width: number;
  readonly height: number;
}

/** Indices of `f64`s in a job's place in the ring. */
export const JOB_NUMBERS = {
  kernel: 0,
  first: 1,
  end: 2,
  chunk: 3,
  source: 4,
  target: 5,
  stride: 6,
  width: 7,
  height: 8,
} as const satisfies Record<keyof Job, number>;
/** Indices of `i64`s in the same place: nanoseconds by `process.hrtime`. */
export const JOB_TIMES = { started: 9, ended: 10 } as const;
/**
 * Indices of `i32`s in the same place. `wake` asks for the host to be woken at the job's end, and
 * `failed` is 0, or the index plus one of the worker that has the error.
 */
export const JOB_WORDS = { firstTicket: 22, tickets: 23, wake: 24, failed: 25 } as const;
export const JOB_BYTES = 128;
