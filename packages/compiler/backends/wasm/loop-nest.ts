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
import type { FunctionWriter, Gap } from './function-writer.ts';
import { access, getLocal, setLocal, type MachineType } from './instructions.ts';

interface Loop {
  readonly preheader: Gap;
  readonly hoisted: Map<number | Code, number>;
  /** Of the locals that were set just outside this loop. */
  readonly read: Map<number, MachineType>;
  readonly assigned: Set<number>;
}

export class LoopNest {
  private readonly loops: Loop[] = [];
  /** Above 0 in code that rarely runs, for which nothing is worth preparing. */
  coldness = 0;

  constructor(private readonly writer: FunctionWriter) {}

  get depth(): number {
    return this.loops.length;
  }

  enter(): void {
    const preheader = this.writer.gap();
    this.loops.push({ preheader, hoisted: new Map(), read: new Map(), assigned: new Set() });
  }

  leave(): void {
    const { preheader, hoisted, read, assigned } = this.loops.pop()!;
    const sink = getLocal(THREAD_PARAMETERS.workspace);
    read.forEach((type, local) => {
      if (!assigned.has(local))
        preheader.code += sink + getLocal(local) + access(`${type}.store`, 0);
    });
    for (const local of hoisted.values()) this.writer.release(local);
  }

  /** `depth` is that of the place where the variable that has these locals was declared. */
  noteRead(locals: readonly number[], type: MachineType, depth: number): void {
    if (this.coldness > 0 || depth >= this.loops.length) return;
    const { read } = this.loops[depth]!;
    for (let at = 0; at < locals.length; at++) read.set(locals[at]!, type);
  }

  noteAssigned(local: number, depth: number): void {
    this.loops[depth]?.assigned.add(local);
  }

  /**
   * A vector that can be computed inside `depth` loops, moved there. Equal keys share a local: a key
   * is a constant's code, or the local that is spread over the lanes.
   */
  hoist(key: number | Code, depth: number, compute: () => Code): Code {
    const loop = this.loops[depth];
    if (!loop || this.coldness > 0) return compute();
    let local = loop.hoisted.get(key);
    if (local === undefined) {
      loop.hoisted.set(key, (local = this.writer.newLocal('v128')));
      const code = compute();
      loop.preheader.code += code + setLocal(local);
      loop.read.set(local, 'v128');
    }
    return getLocal(local);
  }
}
