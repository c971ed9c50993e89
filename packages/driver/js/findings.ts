/** The errors that only this device can find. */
import type { Position } from '../../dsl/format.ts';
import type { Triple } from '../backend.ts';
import { KernelError, type KernelErrorDetails } from '../errors.ts';
import type { Access, AccessKind, Moment } from './history.ts';

/** The scalar that an access is aimed at. */
export interface Target {
  readonly memory: string;
  readonly index: number;
  /** As the source would write it: `particles[3].mass`. */
  readonly text: string;
}

export interface Scene {
  readonly kernel: string;
  readonly now: Moment;
  position(place: number): Position;
  globalIdOf(item: number): Triple;
}

const VERBS: Readonly<Record<AccessKind, string>> = {
  read: 'read',
  write: 'written',
  atomicRead: 'read atomically',
  atomicWrite: 'written atomically',
};

export class Findings {
  /** The first read of unwritten memory, and the latest. */
  firstUnwritten: KernelError | undefined;
  lastUnwritten: KernelError | undefined;

  constructor(private readonly scene: Scene) {}

  outOfRange({ memory, index }: Target, length: number, place: number): KernelError {
    const problem = `Index ${index} is out of range for ${memory}, whose length is ${length}`;
    return new KernelError(problem, { ...this.here(place), index, length });
  }

  race({ text, index }: Target, kind: AccessKind, place: number, earlier: Access): KernelError {
    const { scene } = this;
    const other = { ...scene.position(earlier.place), workItem: scene.globalIdOf(earlier.item) };
    const why =
      earlier.item < scene.now.groupStart
        ? 'which is in another group'
        : 'with no barrier between the two';
    return new KernelError(
      `Data race: ${text} is ${VERBS[kind]} here, and ${VERBS[earlier.kind]} at ${other.file}:${other.line}:${other.column} by work-item [${other.workItem.join(', ')}], ${why}`,
      { ...this.here(place), index, other },
    );
  }

  unwritten({ text, index }: Target, place: number): KernelError {
    this.lastUnwritten = new KernelError(
      `${text} is read, but no work-item of the group has written it. Local memory does not start as zeros`,
      { ...this.here(place), index },
    );
    this.firstUnwritten ??= this.lastUnwritten;
    return this.lastUnwritten;
  }

  private here(place: number): KernelErrorDetails {
    const { scene } = this;
    const workItem = scene.globalIdOf(scene.now.item);
    return { kernel: scene.kernel, ...scene.position(place), workItem };
  }
}
