import { describeType } from '../dsl/data-type.ts';
import { layout } from '../dsl/layout.ts';
import type { CommandOptions, QueueOptions } from './api.ts';
import type { Command } from './backend.ts';
import { usableBuffer, type PortableBuffer } from './buffer.ts';
import type { PortableDevice } from './device.ts';
import { isObject } from './errors.ts';
import type { PortableEvent } from './event.ts';
import { checkKernel } from './format-check.ts';
import { destinationFor, packArray } from './host-arrays.ts';
import { createLauncher } from './launch.ts';
import type { Launcher } from './launcher.ts';
import { checkOptionNames } from './option-names.ts';
import { nameMisfit, packer } from './packing.ts';
import { PortableRecording } from './recording.ts';
import { Stream } from './stream.ts';
import { BARRIER, MARKER, workOf, type CommandSink } from './work.ts';

/** A kernel that one back end built from its own language, and launches in its own way. */
export interface NativeLaunchable {
  readonly tscompute: 'native kernel';
  launcher(queue: PortableQueue): Launcher;
}

function isNative(kernel: object): kernel is NativeLaunchable {
  return 'tscompute' in kernel && kernel.tscompute === 'native kernel';
}

function waitListOf(options: CommandOptions | undefined): CommandOptions['waitFor'] {
  checkOptionNames('A command', options, ['waitFor']);
  return options?.waitFor;
}

export class PortableQueue {
  readonly device: PortableDevice;
  readonly stream: Stream;
  /** The stream, or the recording that is being made. */
  sink: CommandSink;
  readonly #launchers = new WeakMap<object, Launcher>();

  constructor(device: PortableDevice, options: QueueOptions) {
    checkOptionNames('createQueue', options, ['profiling', 'outOfOrder']);
    this.device = device;
    this.sink = this.stream = new Stream(device.native, device.resources, options);
    device.resources.add(this.stream, this);
  }

  checkOpen(): void {
    this.device.checkOpen();
    if (this.stream.isReleased) throw new Error('The queue has been disposed.');
  }

  enqueue(kernel: object, misplaced?: unknown): Launcher {
    if (misplaced !== undefined)
      throw new TypeError('A launch takes three calls: enqueue(kernel)(range)(...args).');
    let launcher = this.#launchers.get(kernel);
    if (launcher) return launcher;
    this.checkOpen();
    if (!isObject(kernel)) checkKernel(kernel);
    launcher = isNative(kernel)
      ? kernel.launcher(this)
      : createLauncher(this, this.device.kernelFor(kernel));
    this.#launchers.set(kernel, launcher);
    return launcher;
  }

  record(commands: () => unknown): PortableRecording {
    this.checkOpen();
    if (this.sink !== this.stream) throw new Error('The queue is already recording.');
    if (this.stream.options.outOfOrder)
      throw new Error('Only a queue that runs in order can record.');
    const recording = (this.sink = new PortableRecording(this));
    try {
      if (commands() instanceof Promise) {
        throw new TypeError(
          'record takes a function that gives its commands at once, not an async one.',
        );
      }
    } finally {
      this.sink = this.stream;
    }
    return recording;
  }

  write(buffer: unknown, data: unknown, options?: CommandOptions): PortableEvent {
    const target = this.use(buffer, 'The buffer to write');
    const { dataType } = target.type;
    const bytes = packArray(dataType, data, 'data');
    if (bytes.length > target.byteLength) {
      throw new RangeError(
        `Cannot write ${bytes.length / layout(dataType).size} elements to a buffer of ${target.length}.`,
      );
    }
    const to = { ...target.span, byteLength: bytes.length };
    return this.#transfer({ kind: 'write', to, bytes }, bytes.length, options);
  }

  copy(source: unknown, target: unknown, options?: CommandOptions): PortableEvent {
    const [from, to] = this.usePair(source, target);
    if (from.length > to.length) {
      throw new RangeError(`Cannot copy ${from.length} elements to a buffer of ${to.length}.`);
    }
    if (from.storage === to.storage && Math.abs(from.start - to.start) < from.length) {
      throw new RangeError('The source and the target of the copy overlap.');
    }
    const { byteLength } = from;
    const command = { kind: 'copy', from: from.span, to: { ...to.span, byteLength } } as const;
    return this.#transfer(command, byteLength, options);
  }

  fill(buffer: unknown, value: unknown, options?: CommandOptions): PortableEvent {
    const target = this.use(buffer, 'The buffer to fill');
    const { dataType } = target.type;
    const pattern = new Uint8Array(layout(dataType).size);
    try {
      packer(dataType)(new DataView(pattern.buffer), 0, value);
    } catch (thrown) {
      throw nameMisfit(thrown, 'The fill value');
    }
    return this.#transfer({ kind: 'fill', to: target.span, pattern }, target.byteLength, options);
  }

  /** Checks a buffer, and keeps it for the next command. */
  use(value: unknown, subject: string): PortableBuffer {
    this.checkOpen();
    const buffer = usableBuffer(this.device, value, subject);
    this.sink.use(buffer.storage, buffer);
    return buffer;
  }

  /** `use` for the two sides of a copy. */
  usePair(source: unknown, target: unknown): [from: PortableBuffer, to: PortableBuffer] {
    const from = this.use(source, 'The source of the copy');
    const to = this.use(target, 'The target of the copy');
    if (from.typeKey === to.typeKey) return [from, to];
    const [given, wanted] = [from, to].map(({ type }) => describeType(type.dataType));
    throw new TypeError(`Cannot copy a buffer of ${given} to a buffer of ${wanted}.`);
  }

  #transfer(command: Command, byteLength: number, options?: CommandOptions): PortableEvent {
    return this.sink.issue(byteLength > 0 ? workOf(command) : MARKER, waitListOf(options));
  }

  async read(buffer: unknown, into?: unknown, options?: CommandOptions): Promise<unknown> {
    const source = this.use(buffer, 'The buffer to read');
    const { bytes, result } = destinationFor(source.type.dataType, source.length, into);
    const command = { kind: 'read', from: source.span, into: bytes } as const;
    await this.report(this.#transfer(command, bytes.length, options));
    return result();
  }

  /** Waits for a command whose result the host takes, and throws any failure up to it. */
  async report(event: PortableEvent): Promise<void> {
    event.isObserved = true;
    await event.ended();
    const error = this.stream.failures.take(event.number) ?? event.error;
    if (error) throw error;
  }

  marker(options?: CommandOptions): PortableEvent {
    this.checkOpen();
    return this.sink.issue(MARKER, waitListOf(options));
  }

  barrier(options?: CommandOptions): PortableEvent {
    this.checkOpen();
    return this.sink.issue(BARRIER, waitListOf(options));
  }

  async finish(): Promise<void> {
    const last = this.stream.lastUse;
    await this.stream.allEnded();
    const error = this.stream.failures.take(last);
    if (error) throw error;
  }

  dispose(): void {
    this.device.resources.release(this.stream);
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `Queue(${this.device.name})`;
  }
}
