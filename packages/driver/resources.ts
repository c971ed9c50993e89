/** The lifetime of what a device holds: freed on request or when dropped, never while in use. */
import type { BackendDevice } from './backend.ts';
import { busyStreams } from './busy.ts';
import { toError } from './errors.ts';
import { collectGarbage } from './garbage.ts';
import type { Stream } from './stream.ts';

/** Something of the back end's that commands use. */
export interface Resource {
  /** Its share of the device's memory. */
  readonly byteLength: number;
  /** The number of the last command that used it. */
  lastUse: number;
  /** The stream of its commands, if there is only one. It then waits for no other. */
  user: Stream | undefined;
  /** Set once its owner has let go; it is freed when `lastUse` has ended. */
  isReleased: boolean;
  /** Why commands cannot use it for now, such as `is mapped`. */
  unavailable?: string;
  /** Cuts off the host's views of it, at its release. */
  detach?(): void;
  /** Must not refer to the resource's owner, which could then never be collected. */
  free(): void;
}

export function resourceOf(free: () => void, byteLength = 0): Resource {
  return { byteLength, lastUse: 0, user: undefined, isReleased: false, free };
}

/** The collector cannot see device memory, so it is run whenever this much more has piled up. */
const COLLECTION_STEP_BYTES = 256 * 2 ** 20;

/** The resources of one device, or of the devices that share an OpenCL context. */
export class Resources {
  /** The number of the latest command, on any of their queues. */
  clock = 0;
  /** The device memory that is in use. */
  bytes = 0;
  /** The kernels that are being built. One may outlast the commands that wanted it. */
  readonly builds = new Set<Promise<void>>();
  readonly #owners = new Map<Resource, WeakRef<object> | undefined>();
  readonly #registry = new FinalizationRegistry<Resource>((resource) => this.release(resource));
  readonly #devices: BackendDevice[] = [];
  #openDevices = 0;
  readonly #released: Resource[] = [];
  #nextCollection = COLLECTION_STEP_BYTES;

  join(device: BackendDevice): void {
    this.#devices.push(device);
    this.#openDevices++;
  }

  /** Waits for a device's commands. When the last device leaves, everything is freed. */
  async leave(device: BackendDevice): Promise<void> {
    const streams = this.#streams().filter((stream) => stream.native === device);
    await Promise.all(streams.map((stream) => stream.settle()));
    await Promise.all(this.builds);
    if (--this.#openDevices > 0) return;
    // Newest first, since later resources may be made from earlier ones.
    for (const resource of [...this.#owners.keys()].reverse()) this.release(resource);
    this.sweep();
    for (const each of this.#devices) await each.close();
  }

  /** Keeps `resource` until it is released, its `owner` is collected, or the device closes. */
  add(resource: Resource, owner: object): void {
    this.bytes += resource.byteLength;
    this.#owners.set(resource, resource.byteLength > 0 ? new WeakRef(owner) : undefined);
    this.#registry.register(owner, resource, resource);
  }

  release(resource: Resource): void {
    if (resource.isReleased) return;
    resource.isReleased = true;
    resource.detach?.();
    this.#registry.unregister(resource);
    this.#owners.delete(resource);
    this.#freeUnlessInUse(resource);
  }

  /** Frees the released resources whose commands have ended. */
  sweep(): void {
    if (this.#released.length === 0) return;
    for (const resource of this.#released.splice(0)) this.#freeUnlessInUse(resource);
  }

  /** Calls `attempt`, and if memory is short again after freeing all that nobody can use. */
  allocate<M>(attempt: () => M | undefined): M | undefined {
    if (this.bytes > this.#nextCollection) this.#collect(COLLECTION_STEP_BYTES);
    const memory = attempt();
    if (memory !== undefined) return memory;
    this.#collect(0);
    return attempt();
  }

  /** Blocks for the commands under way if they hold on to more than `spareBytes` of garbage. */
  #collect(spareBytes: number): void {
    collectGarbage();
    for (const [resource, owner] of this.#owners) {
      if (owner && !owner.deref()) this.release(resource);
    }
    const garbage = this.#released.reduce((bytes, resource) => bytes + resource.byteLength, 0);
    if (garbage > spareBytes) for (const stream of this.#streams()) stream.drain();
    this.#nextCollection = this.bytes + Math.max(COLLECTION_STEP_BYTES, this.bytes / 2);
  }

  #streams(): Stream[] {
    return [...busyStreams].filter((stream) => stream.resources === this);
  }

  #freeUnlessInUse(resource: Resource): void {
    const users = resource.user ? [resource.user] : this.#streams();
    const isInUse = users.some((stream) => stream.oldestUnfinished() <= resource.lastUse);
    if (isInUse) this.#released.push(resource);
    else this.#free(resource);
  }

  #free(resource: Resource): void {
    this.bytes -= resource.byteLength;
    try {
      resource.free();
    } catch (error) {
      // This may run in a finalizer, or for the end of an unrelated command.
      process.emitWarning(`Could not free a device resource: ${toError(error).message}`);
    }
  }
}
