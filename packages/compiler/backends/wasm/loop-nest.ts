/**
 * Keeps what a loop does not change out of it.
 *
 * V8 places a pure computation just before its first use, even when that moves it into a loop, and
 * moves it out again only if it would run before every exit. It also builds each vector constant
 * from two integers, in four instructions. So a value that a loop only reads is "pinned" in front of
 * the loop, by a store that nothing reads.
 */
import type { Code } from './encoding.ts';
import { THREAD_PARAMETERS } from './frame.ts';
import type { FunctionWriter } from './function-writer.ts';
import { access, getLocal, setLocal, type MachineType } from './instructions.ts';

interface Loop {
  readonly preheader: Code[];
  readonly hoisted: Map<string, number>;
  /** Of the locals that were set just outside this loop. */
  readonly read: Map<number, MachineType>;
  readonly assigned: Set<number>;
}

export class LoopNest {
  private readonly loops: Loop[] = [];
  /** Above 0 in code that rarely runs, for which nothing is worth preparing. */
  private coldness = 0;

  constructor(private readonly writer: FunctionWriter) {}

  get depth(): number {
    return this.loops.length;
  }

  loop(write: () => void): void {
    const preheader = this.writer.gap();
    const loop: Loop = { preheader, hoisted: new Map(), read: new Map(), assigned: new Set() };
    this.loops.push(loop);
    write();
    this.loops.pop();
    for (const [local, type] of loop.read) {
      if (loop.assigned.has(local)) continue;
      const sink = getLocal(THREAD_PARAMETERS.workspace);
      preheader.push(sink, getLocal(local), access(`${type}.store`, 0));
    }
    for (const local of loop.hoisted.values()) this.writer.release(local);
  }

  cold(write: () => void): void {
    this.coldness++;
    write();
    this.coldness--;
  }

  /** `depth` is that of the place where the local's variable was declared. */
  noteRead(local: number, type: MachineType, depth: number): void {
    if (this.coldness === 0) this.loops[depth]?.read.set(local, type);
  }

  noteAssigned(local: number, depth: number): void {
    this.loops[depth]?.assigned.add(local);
  }

  /** A vector that can be computed inside `depth` loops, moved there. Equal keys share a local. */
  hoist(key: string, depth: number, compute: () => Code): Code {
    const loop = this.loops[depth];
    if (!loop || this.coldness > 0) return compute();
    let local = loop.hoisted.get(key);
    if (local === undefined) {
      loop.hoisted.set(key, (local = this.writer.newLocal('v128')));
      loop.preheader.push(compute(), setLocal(local));
      loop.read.set(local, 'v128');
    }
    return getLocal(local);
  }
}
