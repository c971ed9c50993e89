/** The host's end of the ring that ring-layout.ts describes. */
import {
  HEADER,
  HEADER_WORDS,
  JOB_BYTES,
  JOB_NUMBERS,
  JOB_TIMES,
  JOB_WORDS,
  RING_JOBS,
  type Job,
} from './ring-layout.ts';

// The keys of a constant object.
const FIELDS = Object.entries(JOB_NUMBERS) as [keyof Job, number][];

interface FinishedJob {
  readonly started: bigint;
  readonly ended: bigint;
  /** The index of the worker that met an error. */
  readonly failedOn: number | undefined;
}

export function chunksOf({ first, end, chunk }: Job): number {
  return Math.max(Math.ceil((end - first) / chunk), 1);
}

export class Ring {
  readonly shared = new SharedArrayBuffer(4 * HEADER_WORDS + RING_JOBS * JOB_BYTES);
  readonly #words = new Int32Array(this.shared);
  readonly #numbers = new Float64Array(this.shared);
  readonly #times = new BigInt64Array(this.shared);
  /** The numbers of the oldest job that has not been collected, and of the next to be posted. */
  #oldest = 0;
  #newest = 0;
  #nextTicket = 0;

  get isFull(): boolean {
    return ((this.#newest - this.#oldest) | 0) === RING_JOBS;
  }

  /** Whether a worker has begun the oldest job. */
  get isUnderWay(): boolean {
    const firstTicket = this.#words[placeOf(this.#oldest) + JOB_WORDS.firstTicket];
    return this.#oldest !== this.#newest && Atomics.load(this.#words, HEADER.next) !== firstTicket;
  }

  /** Returns the job's number. */
  post(job: Job, pages: number): number {
    const words = this.#words;
    const number = this.#newest;
    const place = placeOf(number);
    const tickets = chunksOf(job);
    for (const [field, index] of FIELDS) this.#numbers[place / 2 + index] = job[field];
    words[place + JOB_WORDS.firstTicket] = this.#nextTicket;
    words[place + JOB_WORDS.tickets] = tickets;
    words[place + JOB_WORDS.wake] = words[place + JOB_WORDS.failed] = 0;
    this.#newest = (number + 1) | 0;
    this.#nextTicket = (this.#nextTicket + tickets) | 0;
    Atomics.store(words, HEADER.pages, pages);
    if (Atomics.add(words, HEADER.pending, 1) === 0) {
      Atomics.store(words, HEADER.released, this.#nextTicket);
      Atomics.notify(words, HEADER.released, tickets);
    }
    return number;
  }

  wakeAfter(number: number): void {
    Atomics.store(this.#words, placeOf(number) + JOB_WORDS.wake, 1);
  }

  /** Takes the oldest job out of the ring, if it is finished. */
  collect(): FinishedJob | undefined {
    if (Atomics.load(this.#words, HEADER.finished) === this.#oldest) return undefined;
    const place = placeOf(this.#oldest);
    this.#oldest = (this.#oldest + 1) | 0;
    const failed = this.#words[place + JOB_WORDS.failed]!;
    return {
      started: this.#times[place / 2 + JOB_TIMES.started]!,
      ended: this.#times[place / 2 + JOB_TIMES.ended]!,
      failedOn: failed ? failed - 1 : undefined,
    };
  }

  /** Resolves when there may be something to collect. */
  async changed(): Promise<void> {
    await Atomics.waitAsync(this.#words, HEADER.finished, this.#oldest).value;
  }

  blockUntilChanged(milliseconds: number): void {
    Atomics.wait(this.#words, HEADER.finished, this.#oldest, milliseconds);
  }

  /** Ends the wait of `changed`. */
  interrupt(): void {
    Atomics.notify(this.#words, HEADER.finished);
  }
}

function placeOf(number: number): number {
  return HEADER_WORDS + (number & (RING_JOBS - 1)) * (JOB_BYTES / 4);
}
