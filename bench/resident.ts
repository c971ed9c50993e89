/** A problem whose data is on a device. */
import type { Device, DeviceBuffer, DeviceEvent } from 'tscompute/driver';
import { layoutOf } from 'tscompute/dsl';
import type { Particle } from './other-kernels.ts';
import type { AnyKernel, Data, Problem } from './workloads.ts';

// The table of workloads does not keep each kernel's own parameter types, hence the casts.
export class Resident implements Disposable {
  readonly args: readonly (number | DeviceBuffer<number>)[];
  readonly buffers: readonly DeviceBuffer<number>[];

  constructor(
    private readonly device: Device,
    readonly problem: Problem,
  ) {
    this.args = problem.args.map((arg) => {
      if (typeof arg === 'number') return arg;
      const buffer = Array.isArray(arg)
        ? device.buffer(layoutOf<Particle>(), arg)
        : device.buffer(arg);
      return buffer as unknown as DeviceBuffer<number>;
    });
    this.buffers = this.args.filter((arg) => typeof arg !== 'number');
  }

  get bytes(): number {
    return this.buffers.reduce((sum, buffer) => sum + buffer.byteLength, 0);
  }

  launcher(kernel: AnyKernel, group?: number[], range = this.problem.range): () => DeviceEvent {
    const launch = this.device.queue.enqueue(kernel as (...args: number[]) => void)(range, {
      group,
    });
    return () => launch(...(this.args as number[]));
  }

  /** Uploads argument `position` again. */
  write(position: number): void {
    const buffer = this.args[position]!;
    if (typeof buffer !== 'number')
      this.device.queue.write(buffer, this.problem.args[position] as never);
  }

  read(into?: Data): Promise<Data> {
    return this.device.queue.read(this.buffers[0]!, into as never);
  }

  /** The output of one launch, starting from zeros. */
  async resultOf(launch: () => DeviceEvent): Promise<Data> {
    this.write(0);
    await launch();
    return this.read();
  }

  [Symbol.dispose](): void {
    for (const buffer of this.buffers) buffer.dispose();
  }
}
