/** The lifetime of what a device holds: freed on request or when dropped, never while in use. */
import { collectGarbage } from './garbage.ts';

/** Something of the back end's that commands use. */
export interface Resource {
  readonly byteLength: number;
  /** The number of the last command that used it. */
  lastUse: number;
  /** Set once its owner has let go; it is freed when `lastUse` has ended. */
  isReleased: boolean;
  free(): void;
}

export interface Commands {
  /** The number of the oldest command that has not ended. */
  oldestUnfinished(): number;
  /** Blocks until all commands that can end have ended. */
  drain(): void;
}

/** The collector cannot see device memory, so it is run whenever this much more has piled up. */
const COLLECTION_STEP_BYTES = 256 * 2 ** 20;

export class Resources {
  readonly #commands: Commands;
  readonly #owners = new Map<Resource, WeakRef<object> | undefined>();
  readonly #registry = new FinalizationRegistry<Resource>((resource) => this.release(resource));
  #released: Resource[] = [];
  #bytes = 0;
  #nextCollection = COLLECTION_STEP_BYTES;

  constructor(commands: Commands) {
    this.#commands = commands;
  }

  /** Keeps `resource` until it is released, its `owner` is collected, or the device closes. */
  add(resource: Resource, owner?: object): void {
    this.#bytes += resource.byteLength;
    // A small resource is left to the registry, since a WeakRef pins its target until the next tick.
    const isLarge = resource.byteLength > 0;
    this.#owners.set(resource, owner && isLarge ? new WeakRef(owner) : undefined);
    if (owner) this.#registry.register(owner, resource, resource);
  }

  release(resource: Resource): void {
    if (resource.isReleased) return;
    resource.isReleased = true;
    this.#registry.unregister(resource);
    this.#owners.delete(resource);
    if (resource.lastUse < this.#commands.oldestUnfinished()) this.#free(resource);
    else this.#released.push(resource);
  }

  /** Frees the released resources whose commands have ended. */
  sweep(): void {
    if (this.#released.length === 0) return;
    const oldest = this.#commands.oldestUnfinished();
    const released = this.#released;
    this.#released = released.filter((resource) => resource.lastUse >= oldest);
    for (const resource of released) if (resource.lastUse < oldest) this.#free(resource);
  }

  /** Calls `attempt`, and if memory is short again after freeing all that nobody can use. */
  allocate<M>(attempt: () => M | undefined): M | undefined {
    if (this.#bytes > this.#nextCollection) this.#collect();
    const memory = attempt();
    if (memory !== undefined) return memory;
    this.#commands.drain();
    this.#collect();
    return attempt();
  }

  get bytes(): number {
    return this.#bytes;
  }

  /** Newest first, since later resources may be made from earlier ones. */
  releaseAll(): void {
    for (const resource of [...this.#owners.keys()].reverse()) this.release(resource);
    this.sweep();
  }

  #collect(): void {
    collectGarbage();
    for (const [resource, owner] of this.#owners) {
      if (owner && !owner.deref()) this.release(resource);
    }
    const awaited = this.#released.reduce((bytes, resource) => bytes + resource.byteLength, 0);
    if (awaited > COLLECTION_STEP_BYTES * 2) this.#commands.drain();
    this.#nextCollection = this.#bytes + Math.max(COLLECTION_STEP_BYTES, this.#bytes / 2);
  }

  #free(resource: Resource): void {
    this.#bytes -= resource.byteLength;
    resource.free();
  }
}
