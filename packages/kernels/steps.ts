import type {
  CommandOptions,
  Device,
  DeviceBuffer,
  DeviceEvent,
  HostData,
  HostValue,
  Queue,
  Range,
} from 'tscompute/driver';
import type { ElementType } from 'tscompute/dsl';

/** A kernel that is picked by a buffer's type at run time. The driver checks its arguments. */
export type Stage = (...args: never[]) => void;

/**
 * The commands and temporary buffers of one call. Each command waits for the one before, which
 * orders them on any queue, and keeps a stage from running on what a failed one left unwritten.
 */
export class Steps implements Disposable {
  readonly device: Device;
  readonly #queue: Queue;
  readonly #temporaries: Disposable[] = [];
  #last: DeviceEvent | undefined;

  constructor(queue: Queue) {
    this.device = queue.device;
    this.#queue = queue;
  }

  /** A buffer that is freed once the call's commands have ended. */
  temporary<T>(type: ElementType<T>, lengthOrValues: number | HostData<T>): DeviceBuffer<T> {
    const buffer = this.device.buffer(type, lengthOrValues);
    this.#temporaries.push(buffer);
    return buffer;
  }

  launch(stage: Stage, range: Range, group?: Range): (...args: unknown[]) => void {
    const launcher = this.#queue.enqueue(stage);
    return (...args) => {
      // See `Stage`.
      this.#last = launcher(range, { group, ...this.#inTurn() })(...(args as never[]));
    };
  }

  /** Starts one group of `group` work-items for each of `blocks`. */
  launchBlocks(stage: Stage, blocks: number, group: number): (...args: unknown[]) => void {
    return this.launch(stage, [blocks * group], [group]);
  }

  copy<T>(source: DeviceBuffer<T>, target: DeviceBuffer<T>): void {
    this.#last = this.#queue.copy(source, target, this.#inTurn());
  }

  fill<T>(buffer: DeviceBuffer<T>, value: HostValue<T>): void {
    this.#last = this.#queue.fill(buffer, value, this.#inTurn());
  }

  copyOf<T>(source: DeviceBuffer<T>): DeviceBuffer<T> {
    const copy = this.temporary(source.type, source.length);
    this.copy(source, copy);
    return copy;
  }

  /** `input`, or a copy of it if writing to `output` would change it. */
  apartFrom<T, U>(output: DeviceBuffer<U>, input: DeviceBuffer<T>): DeviceBuffer<T> {
    return input.overlaps(output) ? this.copyOf(input) : input;
  }

  /** An event that later commands wait for, and that fails if any step has. */
  end(): DeviceEvent {
    return (this.#last = this.#queue.barrier(this.#last && this.#inTurn()));
  }

  /** Ends the steps so far, and gives one plain value for each element. */
  read<T, Value = HostValue<T>>(buffer: DeviceBuffer<T>): Promise<Value[]> {
    // The caller knows the element type that its stage wrote.
    return this.#queue.read(buffer, [] as never[], { waitFor: [this.end()] });
  }

  [Symbol.dispose](): void {
    for (const buffer of this.#temporaries) buffer[Symbol.dispose]();
  }

  #inTurn(): CommandOptions {
    if (this.#last) return { waitFor: [this.#last] };
    // On an out-of-order queue, whatever made the input has to end first.
    this.#queue.barrier();
    return {};
  }
}
