import { describeType } from '../dsl/data-type.ts';
import { layout } from '../dsl/layout.ts';
import type { CommandOptions, QueueOptions } from './api.ts';
import type { BackendQueue, Command } from './backend.ts';
import { usableBuffer, type PortableBuffer } from './buffer.ts';
import type { PortableDevice } from './device.ts';
import { isObject } from './errors.ts';
import type { PortableEvent } from './event.ts';
import { checkKernel } from './format-check.ts';
import { destinationFor, packArray } from './host-arrays.ts';
import { createLauncher, type Launcher } from './launch.ts';
import { nameMisfit, packer } from './packing.ts';
import { Stream } from './stream.ts';
import { BARRIER, MARKER, workOf, type CommandSink } from './work.ts';

/** The commands that need no answer, which a recording can hold too. */
export class Commands<Sink extends CommandSink> {
  readonly device: PortableDevice;
  readonly sink: Sink;
  readonly #launchers = new WeakMap<object, Launcher>();

  constructor(device: PortableDevice, sink: Sink) {
    this.device = device;
    this.sink = sink;
  }

  enqueue(kernel: object): Launcher {
    let launcher = this.#launchers.get(kernel);
    if (launcher) return launcher;
    this.sink.checkOpen();
    if (!isObject(kernel)) checkKernel(kernel);
    launcher = createLauncher(this.sink, this.device.kernelFor(kernel));
    this.#launchers.set(kernel, launcher);
    return launcher;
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
    return this.transfer({ kind: 'write', to, bytes }, bytes.length, options);
  }

  copy(source: unknown, target: unknown, options?: CommandOptions): PortableEvent {
    const from = this.use(source, 'The source of the copy');
    const to = this.use(target, 'The target of the copy');
    if (from.typeKey !== to.typeKey) {
      const [given, wanted] = [from, to].map(({ type }) => describeType(type.dataType));
      throw new TypeError(`Cannot copy a buffer of ${given} to a buffer of ${wanted}.`);
    }
    if (from.length > to.length) {
      throw new RangeError(`Cannot copy ${from.length} elements to a buffer of ${to.length}.`);
    }
    if (from.storage === to.storage && Math.abs(from.start - to.start) < from.length) {
      throw new RangeError('The source and the target of the copy overlap.');
    }
    const { byteLength } = from;
    const command = { kind: 'copy', from: from.span, to: { ...to.span, byteLength } } as const;
    return this.transfer(command, byteLength, options);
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
    return this.transfer({ kind: 'fill', to: target.span, pattern }, target.byteLength, options);
  }

  /** Checks a buffer, and keeps it for the next command. */
  use(value: unknown, subject: string): PortableBuffer {
    this.sink.checkOpen();
    const buffer = usableBuffer(this.device, value, subject);
    this.sink.use(buffer.storage);
    return buffer;
  }

  protected transfer(
    command: Command,
    byteLength: number,
    options?: CommandOptions,
  ): PortableEvent {
    return this.sink.issue(byteLength > 0 ? workOf(command) : undefined, options?.waitFor);
  }
}

export class PortableQueue extends Commands<Stream> {
  constructor(device: PortableDevice, queue: BackendQueue, options: QueueOptions) {
    super(device, new Stream(device, queue, options));
    // The stream outlives this object for as long as a kept launcher or an event refers to it.
    device.resources.add(this.sink);
  }

  async read(buffer: unknown, into?: unknown, options?: CommandOptions): Promise<unknown> {
    const source = this.use(buffer, 'The buffer to read');
    const { bytes, result } = destinationFor(source.type.dataType, source.length, into);
    const command = { kind: 'read', from: source.span, into: bytes } as const;
    await this.report(this.transfer(command, bytes.length, options));
    return result();
  }

  /** Waits for a command whose result the host takes, and throws any failure up to it. */
  async report(event: PortableEvent): Promise<void> {
    event.isObserved = true;
    await event.ended();
    const error = this.sink.failures.take(event.number) ?? event.error;
    if (error) throw error;
  }

  marker(options?: CommandOptions): PortableEvent {
    this.sink.checkOpen();
    return this.sink.issue(MARKER, options?.waitFor);
  }

  barrier(options?: CommandOptions): PortableEvent {
    this.sink.checkOpen();
    return this.sink.issue(BARRIER, options?.waitFor);
  }

  async finish(): Promise<void> {
    const last = this.sink.lastUse;
    await this.sink.allEnded();
    const error = this.sink.failures.take(last);
    if (error) throw error;
  }

  dispose(): void {
    this.device.resources.release(this.sink);
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `Queue(${this.device.name})`;
  }
}
