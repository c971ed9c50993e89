/**
 * Which lanes are running. Each construct that lanes can leave at different times is a *frame* with
 * a mask of its own, holding the lanes that are still inside it:
 *
 *     while (…) {          // frame A
 *       if (c) {           // frame B = A & c
 *         if (d) break;    // frame C = B & d. The break takes C's lanes out of B and A.
 *         …                // runs under B
 *       }
 *       …                  // runs under A, so the lanes that broke stay out
 *     }
 *
 * A frame with no lanes is left at once. So some lane is always running, and a uniform load is safe.
 */
import type { Builder } from '../../../ir/builder.ts';
import { binary, not, read, reduce, splat, TRUE } from '../../../ir/expressions.ts';
import type { Expression, Statement, Variable } from '../../../ir/nodes.ts';
import type { Jump } from '../../../ir/queries.ts';

export interface Frame {
  readonly running: Variable;
  /** The jump of the scalar code that ends here, if any. */
  readonly target: Jump | undefined;
  /** The jump of the widened code that ends here. */
  readonly leave: Statement;
  /** Whether all lanes are known to be running, at the point that has been written so far. */
  full: boolean;
  /** Counts the jumps written so far that take lanes out. */
  losses: number;
}

export class Masks {
  private readonly frames: Frame[] = [];

  constructor(
    private readonly builder: Builder,
    private readonly lanes: number,
  ) {}

  get top(): Frame {
    return this.frames.at(-1)!;
  }

  /** Nothing while all lanes are running. */
  get current(): Expression | undefined {
    return this.frames.length === 0 || this.top.full ? undefined : read(this.top.running);
  }

  /** The running lanes for which `condition` holds. */
  narrowed(condition: Expression): Expression {
    return this.current ? binary('and', this.current, condition) : condition;
  }

  /** Declares a frame's mask, starting from `mask` or from the lanes now running. */
  open(leave: Statement, target?: Jump, mask = this.current): Frame {
    const running = this.builder.declare('running', mask ?? splat(TRUE, this.lanes));
    return { running, target, leave, full: !mask, losses: 0 };
  }

  within(frame: Frame | undefined, write: () => void): void {
    if (frame) this.frames.push(frame);
    write();
    if (frame) this.frames.pop();
  }

  /** Takes the running lanes out of every frame around this one, up to the target of `jump`. */
  park(jump: Jump): void {
    const staying = not(read(this.top.running));
    const first = this.frames.findLastIndex(({ target }) => target && isSameJump(target, jump));
    for (const frame of this.frames.slice(first, -1)) {
      this.builder.assign(frame.running, binary('and', read(frame.running), staying));
      frame.full = false;
      frame.losses++;
    }
  }

  /** The same for the running lanes for which `condition` holds, which leave this frame too. */
  parkIf(condition: Expression, jump: Jump): void {
    const { top, builder } = this;
    const isOwn = top.target !== undefined && isSameJump(top.target, jump);
    if (!isOwn)
      return this.within(this.open(top.leave, undefined, this.narrowed(condition)), () =>
        this.park(jump),
      );
    builder.assign(top.running, binary('and', read(top.running), not(condition)));
    top.full = false;
    top.losses++;
  }

  /** Leaves this frame if the jumps written since it had `losses` have emptied it. */
  leaveIfEmpty(losses: number): void {
    const { top, builder } = this;
    if (top.losses === losses) return;
    builder.if(not(reduce('any', read(top.running))), () => builder.emit(top.leave));
  }
}

function isSameJump(a: Jump, b: Jump): boolean {
  return a.kind === b.kind && (a.kind === 'return' || b.kind === 'return' || a.label === b.label);
}
