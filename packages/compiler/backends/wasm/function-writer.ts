import { bytes, list, unsigned, type Code } from './encoding.ts';
import { END, TYPE_CODES, type MachineType } from './instructions.ts';

/** A function is written once and assembled twice: see `KernelExports.attempt`. */
export type Variant = 'plain' | 'metered';

/** Room for code that may be added later. */
export interface Gap {
  /** What was emitted since the gap before. */
  readonly before: Code;
  readonly only: Variant | undefined;
  code: Code;
}

/** The instructions and locals of one function. */
export class FunctionWriter {
  /** Bytes emitted, without those in gaps. */
  size = 0;
  private readonly gaps: Gap[] = [];
  private sinceGap: Code = '';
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

  get localCount(): number {
    return this.locals.length;
  }

  emit(code: Code): void {
    this.sinceGap += code;
    this.size += code.length;
  }

  gap(only?: Variant, code: Code = ''): Gap {
    const gap = { before: this.sinceGap, only, code };
    this.gaps.push(gap);
    this.sinceGap = '';
    return gap;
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

  assemble(): Record<Variant, Code> {
    const declared = this.locals.slice(this.parameterCount);
    let plain = list(declared.map((type) => bytes(1) + TYPE_CODES[type]));
    let metered = plain;
    for (const { before, only, code } of this.gaps) {
      plain += only === 'metered' ? before : before + code;
      metered += only === 'plain' ? before : before + code;
    }
    return { plain: plain + this.sinceGap, metered: metered + this.sinceGap };
  }
}

/** The body of a function whose locals are all `i32`s. */
export function fixedBody(locals: number, ...code: Code[]): Code {
  return list([unsigned(locals) + TYPE_CODES.i32]) + code.join('') + END;
}
