/** One launch. Groups run in turn, and within one each work-item runs up to its next barrier. */
import type { DataType, Scalar } from '../../dsl/data-type.ts';
import type { Position, Slot } from '../../dsl/format.ts';
import type {
  JsIndex,
  JsLaunch,
  JsMemory,
  JsProgram,
  JsValue,
  JsWorkItem,
} from '../../dsl/js-format.ts';
import { layout } from '../../dsl/layout.ts';
import type { Launch, Triple } from '../backend.ts';
import { volume } from '../geometry.ts';
import { UNPACK_SCALAR } from '../packing.ts';
import { Findings, type Scene } from './findings.ts';
import { History, type Moment } from './history.ts';
import { Memory } from './memory.ts';
import type { LoadedKernel } from './script.ts';

/** Turns of loops and starts of work-items between two looks at the clock. */
const FUEL = 1000;
const WORD: DataType = { kind: 'scalar', scalar: 'i32' };
const AXES = ['x', 'y', 'z'] as const;
/** Narrow integers read well enough from the low bytes of their word. */
const PASSED_AS: { readonly [S in Scalar]?: Scalar } = { boolean: 'i32', f16: 'f32' };

function unflatten(number: number, [width, height]: Triple): JsIndex {
  const row = Math.floor(number / width);
  return { x: number % width, y: row % height, z: Math.floor(row / height) };
}

export class Execution implements JsLaunch, Scene {
  readonly kernel: string;
  readonly offset = { x: 0, y: 0, z: 0 };
  readonly now: Moment = { item: 0, groupStart: 0, barriers: { local: 0, global: 0 } };
  fuel = FUEL;
  private readonly findings = new Findings(this);
  private readonly buffers: Memory[] = [];
  private readonly group: Triple;
  private readonly groups: Triple;
  private readonly program: JsProgram;

  /** Keeps nothing of `launch`, which the caller reuses. */
  constructor(launch: Launch<ArrayBuffer, LoadedKernel>) {
    const { kernel, threads, threadGroup: group } = launch;
    this.kernel = kernel.compiled.name;
    this.group = [...group];
    this.groups = [threads[0] / group[0], threads[1] / group[1], threads[2] / group[2]];
    const args = kernel.slots.map((slot, position) => this.argument(launch, slot, position));
    this.program = kernel.entry(this, ...args);
  }

  writes(memory: JsMemory): void {
    const written = this.buffers.find((buffer) => buffer === memory);
    if (!written || written.history) return;
    const aliases = this.buffers.filter(({ bytes }) => bytes.buffer === written.bytes.buffer);
    Memory.watchTogether(aliases, new History('global', this.now));
  }

  declare(space: 'local' | 'private', name: string, element: DataType, length: number): Memory {
    const bytes = new Uint8Array(length * layout(element).size);
    const memory = new Memory(name, element, bytes, this.findings, space === 'local');
    if (space === 'local') memory.history = new History('local', this.now);
    return memory;
  }

  table(name: string, element: DataType, values: readonly JsValue[]): Memory {
    const memory = this.declare('private', name, element, values.length);
    if (element.kind !== 'scalar') throw new TypeError(`The table ${name} must hold scalars.`);
    values.forEach((value, index) => memory.store(element.scalar, index, value, 0));
    return memory;
  }

  position(place: number): Position {
    const [file, line, column] = this.program.places[place]!;
    return { file: this.program.files[file]!, line, column };
  }

  globalIdOf(item: number): Triple {
    const size = volume(this.group);
    const groupId = unflatten(Math.floor(item / size), this.groups);
    const { x, y, z } = this.globalId(groupId, unflatten(item % size, this.group));
    return [x, y, z];
  }

  /** Yields whenever the event loop may have a turn. */
  *run(): Generator<void, void> {
    const { now } = this;
    const size = volume(this.group);
    const localIds = Array.from({ length: size }, (_, item) => unflatten(item, this.group));
    for (let group = 0; group < volume(this.groups); group++) {
      now.groupStart = group * size;
      now.barriers.local = now.barriers.global = 0;
      const groupId = unflatten(group, this.groups);
      const items = localIds.map((localId) =>
        this.program.workItem(this.globalId(groupId, localId), localId, groupId),
      );
      for (let fence; (fence = yield* this.runToBarrier(items));) {
        if (fence !== 'global') now.barriers.local++;
        if (fence !== 'local') now.barriers.global++;
      }
    }
  }

  /** Gives the barrier's fence, or nothing once the work-items have ended. */
  private *runToBarrier(items: readonly JsWorkItem[]): Generator<void, string | undefined> {
    const { now, findings } = this;
    let fence: string | undefined;
    let waiting = 0;
    for (let local = 0; local < items.length; local++) {
      now.item = now.groupStart + local;
      for (let step; !step?.done && !step?.value;) {
        if (--this.fuel < 0) {
          yield;
          this.fuel = FUEL;
        }
        try {
          step = items[local]!.next();
        } catch (error) {
          // The others go on: if one of them writes the value, the fault is a missing barrier.
          if (error !== findings.lastUnwritten) throw error;
          break;
        }
        if (step.value) [fence, waiting] = [step.value, waiting + 1];
      }
    }
    if (findings.firstUnwritten) throw findings.firstUnwritten;
    if (waiting > 0 && waiting < items.length) {
      throw new Error(
        `Only ${waiting} of ${items.length} work-items of ${this.kernel} reached a barrier. The build should have refused this kernel: please report it.`,
      );
    }
    return fence;
  }

  private globalId(groupId: JsIndex, localId: JsIndex): JsIndex {
    const { group, offset } = this;
    return {
      x: groupId.x * group[0] + localId.x + offset.x,
      y: groupId.y * group[1] + localId.y + offset.y,
      z: groupId.z * group[2] + localId.z + offset.z,
    };
  }

  private argument(
    launch: Launch<ArrayBuffer, LoadedKernel>,
    slot: Slot,
    position: number,
  ): JsMemory | JsValue {
    const byteLength = launch.byteLengths[position]!;
    const bytes = (): Uint8Array<ArrayBuffer> =>
      new Uint8Array(launch.memories[position]!, launch.byteOffsets[position], byteLength);
    switch (slot.kind) {
      case 'memory': {
        const { name, kind, type } = launch.kernel.compiled.params[slot.param]!;
        if (kind === 'local') return this.declare(kind, name, type, byteLength / layout(type).size);
        this.buffers.push(new Memory(name, type, bytes(), this.findings));
        return this.buffers.at(-1)!;
      }
      case 'faults':
      case 'log':
        return new Memory(slot.kind, WORD, bytes(), this.findings);
      case 'value': {
        const words = new DataView(launch.words.buffer, launch.words.byteOffset);
        // Every scalar unpacks to a number or a bigint.
        return UNPACK_SCALAR[PASSED_AS[slot.scalar] ?? slot.scalar](words, 8 * position) as JsValue;
      }
      case 'offset':
        return (this.offset[AXES[slot.axis]] = launch.words[2 * position]!);
      default:
        return launch.words[2 * position]!;
    }
  }
}
