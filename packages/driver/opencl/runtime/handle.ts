/** Handles: one counted reference to an OpenCL object each, with a getter for every query. */
import type { PortableDevice } from '../../device.ts';
import { describeValue, isObject } from '../../errors.ts';
import { resourceOf, type Resource } from '../../resources.ts';
import type { Api, Pointer } from '../library.ts';

const REFERENCE_NAMES = {
  platform: undefined,
  device: 'Device',
  context: 'Context',
  queue: 'CommandQueue',
  memory: 'MemObject',
  image: 'MemObject',
  pipe: 'MemObject',
  sampler: 'Sampler',
  program: 'Program',
  kernel: 'Kernel',
  event: 'Event',
} as const;

export type Kind = keyof typeof REFERENCE_NAMES;

/** One reference to an OpenCL object. Disposing of it leaves other references as they are. */
export interface Handle<K extends Kind = Kind> extends Disposable {
  readonly kind: K;
  /** The C handle, for functions of extensions. */
  readonly pointer: bigint;
  dispose(): void;
}

/** Where a handle comes from. One with a `home` ends when that device closes. */
export interface Origin {
  readonly api: Api;
  readonly home?: PortableDevice | undefined;
}

export interface HandleState extends Origin {
  readonly id: Pointer;
  readonly isShared: false;
  readonly resource: Resource;
}

/** Registered, so that another copy of the package finds it too. */
const STATE = Symbol.for('tscompute.opencl.handle');

export function isHandle(value: unknown): value is Handle {
  return isObject(value) && STATE in value;
}

/** Checks that `value` is a live handle of one of `kinds`. */
export function stateOf(value: unknown, subject: string, ...kinds: Kind[]): HandleState {
  if (!isHandle(value) || (kinds.length > 0 && !kinds.includes(value.kind))) {
    const wanted = kinds.join(' or ') || 'object';
    throw new TypeError(`${subject} must be an OpenCL ${wanted}, not ${describeValue(value)}.`);
  }
  const state = Reflect.get(value, STATE) as HandleState;
  if (state.resource.isReleased) throw new Error(`${subject} has been disposed.`);
  return state;
}

/** `null` for what OpenCL does not count: platforms, and devices before 1.2. */
function referenceName(kind: Kind, api: Api): NonNullable<(typeof REFERENCE_NAMES)[Kind]> | null {
  return kind === 'device' && !api.has('clRetainDevice') ? null : (REFERENCE_NAMES[kind] ?? null);
}

export function retain(kind: Kind, api: Api, id: Pointer): void {
  const name = referenceName(kind, api);
  if (name) api.call(`clRetain${name}`, id);
}

export function referenceTo(kind: Kind, api: Api, id: Pointer, byteLength = 0): Resource {
  const name = referenceName(kind, api);
  return resourceOf(() => {
    if (name) api.call(`clRelease${name}`, id);
  }, byteLength);
}

function releaseHomeless(resource: Resource): void {
  if (resource.isReleased) return;
  resource.isReleased = true;
  resource.free();
}

const homeless = new FinalizationRegistry<Resource>((resource) => {
  try {
    releaseHomeless(resource);
  } catch (error) {
    process.emitWarning(`Could not free an OpenCL object: ${String(error)}`);
  }
});

/** The base of each kind's class, to which its table adds the getters. */
export class OwnedHandle {
  readonly kind: Kind;
  readonly #state: HandleState;

  /** Takes over the reference that `resource` gives back. */
  constructor(kind: Kind, { api, home }: Origin, id: Pointer, resource: Resource) {
    this.kind = kind;
    this.#state = { api, home, id, isShared: false, resource };
    if (home) home.resources.add(resource, this);
    else homeless.register(this, resource);
  }

  get [STATE](): HandleState {
    return this.#state;
  }

  get pointer(): Pointer {
    return stateOf(this, `The ${this.kind}`).id;
  }

  dispose(): void {
    const { home, resource } = this.#state;
    if (home) home.resources.release(resource);
    else releaseHomeless(resource);
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  get [Symbol.toStringTag](): string {
    return `OpenCL ${this.kind}`;
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    const { id, resource } = this.#state;
    return `OpenCL ${this.kind}(${resource.isReleased ? 'disposed' : `0x${id.toString(16)}`})`;
  }
}
