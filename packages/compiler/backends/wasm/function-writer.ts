import { appendCode, chunk, list, type Chunks, type Code } from './encoding.ts';
import { TYPE_CODES, type MachineType } from './instructions.ts';

/** A function is written once and assembled twice: see `KernelExports.attempt`. */
export type Variant = 'plain' | 'metered';

interface Gap {
  readonly at: number;
  readonly code: Code[];
  readonly only: Variant | undefined;
}

/** The instructions and locals of one function. */
export class FunctionWriter {
  private readonly bytes: number[] = [];
  private readonly gaps: Gap[] = [];
  /** Parameters first. */
  private readonly locals: MachineType[];
  private readonly free: Record<MachineType, number[]> = {
    i32: [],
    i64: [],
    f32: [],
    f64: [],
    v128: [],
  };

  constructor(private readonly parameterCount: number) {
    this.locals = Array<MachineType>(parameterCount).fill('i32');
  }

  get size(): number {
    return this.bytes.length;
  }

  get localCount(): number {
    return this.locals.length;
  }

  emit(...code: Code[]): void {
    appendCode(this.bytes, code);
  }

  /** Leaves room here for code that is pushed onto the result, now or later. */
  gap(only?: Variant): Code[] {
    const code: Code[] = [];
    this.gaps.push({ at: this.bytes.length, code, only });
    return code;
  }

  /** A local that no code written so far mentions. */
  newLocal(type: MachineType): number {
    return this.locals.push(type) - 1;
  }

  /** Reusing locals keeps frames small, and the engine's compile time in step with the code. */
  acquire(type: MachineType): number {
    return this.free[type].pop() ?? this.newLocal(type);
  }

  release(local: number): void {
    this.free[this.locals[local]!].push(local);
  }

  assemble(variant: Variant): Chunks {
    const declared = this.locals.slice(this.parameterCount).map((type) => [1, TYPE_CODES[type]]);
    const bytes = new Uint8Array(this.bytes);
    const chunks = [chunk(list(declared))];
    let done = 0;
    for (const { at, code, only = variant } of this.gaps) {
      if (only !== variant || code.length === 0) continue;
      chunks.push(bytes.subarray(done, at), chunk(code));
      done = at;
    }
    chunks.push(bytes.subarray(done));
    return chunks;
  }
}
