/**
 * The state of the partial evaluator. It runs over a kernel with hopeful assumptions: this variable
 * is an integer, that array is never indexed at run time. Where one proves false it records the
 * fact at a `Site` and marks the run stale. Facts only grow, so repeated runs settle.
 */
import type ts from 'typescript';
import { Builder } from '../../compiler/ir/builder.ts';
import type { Expression, Label, Memory, Span, Variable } from '../../compiler/ir/nodes.ts';
import type { Diagnostic } from '../diagnostic.ts';
import { Failure, LIMITS, PROBLEMS, type Problem } from './failure.ts';
import type { Project } from './source/project.ts';
import type { BufferFacts } from './values/buffer-variables.ts';
import type { Flow } from './values/flows.ts';
import type { Arm } from './values/join.ts';
import type { Access, Share } from './values/accesses.ts';
import type { Shape } from './values/shapes.ts';
import type { Type } from './values/types.ts';
import type { Cell, Closure, Identity, Tables, Value } from './values/value.ts';

/** One evaluation of one piece of syntax, which is the same object in every run. */
export class Site {
  /** A fraction that an `f64` meets or receives. */
  double?: boolean;
  /** The operands to which `double` spreads. */
  fractions?: Set<Site>;
  /** Arithmetic on rounded floats whose result is used as an integer. */
  integer?: boolean;
  /** The operands to which `integer` spreads. */
  wholes?: Set<Site>;
  /** A variable that is given `Infinity` or `-Infinity`. */
  infinite?: boolean;
  /** A field or item that is written to. */
  assigned?: boolean;
  /** A variable followed, or a loop unrolled, at compile time. False once that has failed. */
  static?: boolean;
  /** An array that is indexed at run time, and so lives in memory. */
  stored?: boolean;
  /** A reference whose struct is replaced while the reference is in use. */
  copied?: boolean;
  shape?: Shape;
  buffers?: BufferFacts;
  /** The buffer whose elements a variable refers to by index. False once that has failed. */
  indexes?: Memory | false;
  /** The ways in which a variable can be without a value. */
  absences?: (null | undefined)[];
  /** The memory declared here. */
  memory?: Memory;
  /** What every evaluation of this syntax has been found to need, once the runs are hurried. */
  kin?: Site;
  private children?: Map<unknown, Site>;
  private run = -1;
  private visits = 0;

  child(key: unknown): Site {
    this.children ??= new Map();
    let child = this.children.get(key);
    if (!child) this.children.set(key, (child = new Site()));
    return child;
  }

  /** Each visit within one run gets a site of its own. A new one starts from what its `kin` needs. */
  next(run: number, kin?: Site): Site {
    if (this.run !== run) {
      this.run = run;
      this.visits = 0;
    }
    const isNew = this.visits === (this.children?.size ?? 0);
    const site = this.child(this.visits++);
    site.kin = kin;
    return kin && isNew ? Object.assign(site, { static: kin.static, stored: kin.stored }) : site;
  }
}

/** The variables of one call or one compile-time turn of a loop, by declaration. */
export interface Scope {
  readonly parent?: Scope;
  readonly node?: ts.Node;
  readonly cells: Map<ts.Node, Cell>;
  readonly types?: ReadonlyMap<ts.Node, Type>;
}

/** Code that may run more or less often than what surrounds it. */
export interface Region {
  readonly parent?: Region;
  readonly start: number;
  end?: number;
  readonly loop?: Site;
  /** The two arms of a branch share this object. */
  readonly branch?: { readonly condition: Expression };
  /** Set for the evaluation of a host constant, whose closures the host can call too. */
  readonly host?: boolean;
}

export interface Moment {
  readonly time: number;
  readonly region: Region;
}

/** The regions around `inner` that began after `born`, from the innermost out. */
export function regionsBetween(born: Moment, inner: Region): Region[] {
  const regions: Region[] = [];
  for (
    let region: Region | undefined = inner;
    region && region.start > born.time;
    region = region.parent
  )
    regions.push(region);
  return regions;
}

/** Somewhere that `break`, `continue` or `return` can go. */
export interface Target {
  readonly kind: 'return' | 'break' | 'continue';
  readonly labels: readonly string[];
  /** Whether only a jump that names a label reaches it. */
  readonly named?: boolean;
  readonly label: Label;
  /** The IR statement that jumps here. */
  readonly jump: 'break' | 'continue' | 'return';
  readonly start: number;
  /** The run-time jumps so far. */
  readonly arms: Arm[];
  readonly returns?: Type;
}

export interface Frame {
  readonly description: string;
  readonly node: ts.Node;
  readonly callee?: Closure;
  readonly args?: readonly Value[];
}

/** In steps, since compiling a piece of syntax takes longer than running it. */
const COST_OF_COMPILING = 4;
/** The start of a region in which code runs at build time. */
export const BUILD_TIME = -1;
/** Nearly every kernel settles within this many runs. */
const PATIENT_RUNS = 6;
const MOST_NOTES = 12;
const OUTERMOST: Region = { start: 0 };

export class Context {
  readonly builder = new Builder();
  scope?: Scope;
  region = OUTERMOST;
  targets: Target[] = [];
  readonly frames: Frame[] = [];
  /** Whether the code is being run now, rather than compiled. */
  comptime = false;
  depth = 0;
  stale = false;
  clock = 0;
  steps = 0;
  growth = 0;
  failures = 0;
  readonly diagnostics: Diagnostic[] = [];
  readonly accesses: Access[] = [];
  readonly shares: Share[] = [];
  /** When each run-time jump was emitted. */
  readonly jumps: Moment[] = [];
  /** When each variable that can change last did. */
  readonly assignedAt = new Map<Variable, number>();
  storedAt = 0;
  /** What each variable holds for good, or the site of a variable that is assigned. */
  readonly origins = new Map<Variable, Expression | Site>();
  /** Whether a later run may know each expression at compile time, where that has been asked. */
  readonly demands = new Map<Expression, boolean>();
  readonly inferred: [ts.Identifier, string][] = [];
  readonly declaredBytes = { private: 0, local: 0 };
  readonly tables = new Map<string, Memory>();
  readonly constantArrays = new Map<Identity, Tables>();
  /** The function that a sort is calling to order two items. */
  comparison?: ts.Node;
  requiredGroup?: readonly [number, number, number];
  /** Set once facts have come too slowly. Each is then passed on to where it will be needed next. */
  readonly hurried: boolean;
  readonly flows = new Map<Shape, Flow[]>();
  private readonly kin?: Site;

  constructor(
    readonly project: Project,
    /** The syntax being evaluated, where errors point. */
    public node: ts.Node,
    public site = new Site(),
    readonly run = 0,
    readonly checked = true,
  ) {
    this.hurried = run >= PATIENT_RUNS;
    if (this.hurried) this.kin = site.child('kin');
  }

  get span(): Span {
    return this.project.span(this.node);
  }

  now(): Moment {
    return { time: ++this.clock, region: this.region };
  }

  /** The site of one thing that the current syntax does. */
  visit(purpose: string | ts.Node): Site {
    if (this.comptime) return new Site();
    const kin = this.kin?.child(this.node).child(purpose);
    return this.site.child(this.node).child(purpose).next(this.run, kin);
  }

  /** Begins a piece of syntax, and returns the one to give to `leave`. */
  enter(node: ts.Node): ts.Node {
    const outer = this.node;
    this.node = node;
    if (++this.depth > LIMITS.nesting)
      this.stop('nesting', `This code is nested more than ${LIMITS.nesting} levels deep.`);
    this.spend(1);
    return outer;
  }

  leave(outer: ts.Node): void {
    this.depth--;
    this.node = outer;
  }

  /** Counts work that emits no code. */
  work(steps: number): void {
    if ((this.steps += steps) > LIMITS.steps)
      this.stop('steps', `Compiling this takes more than ${LIMITS.steps} steps.`);
  }

  spend(steps: number): void {
    this.work(this.comptime ? steps : steps * COST_OF_COMPILING);
    if (!this.comptime && (this.growth += steps) > LIMITS.growth)
      this.stop('growth', `Inlining and unrolling grow this past ${LIMITS.growth} operations.`);
  }

  /** Runs `action` with errors pointing at `node`. */
  at<T>(node: ts.Node, action: () => T): T {
    const outer = this.node;
    this.node = node;
    const result = action();
    this.node = outer;
    return result;
  }

  /** Runs code now. It gets a region of its own, and may change only what is made in that. */
  atCompileTime<T>(action: () => T, host = false): T {
    const { comptime, region } = this;
    this.comptime = true;
    this.region = { start: BUILD_TIME, host };
    const result = action();
    this.comptime = comptime;
    this.region = region;
    return result;
  }

  /** Runs `action` without its reads counting as uses of any struct. */
  unrecorded<T>(action: () => T): T {
    const count = this.accesses.length;
    const result = action();
    this.accesses.length = count;
    return result;
  }

  /** Records a fact, and asks for another run if it is new. */
  learn(
    site: Site,
    fact: 'double' | 'integer' | 'assigned' | 'static' | 'stored' | 'copied',
    value = true,
  ): void {
    if (site[fact] === value) return;
    site[fact] = value;
    if (site.kin && value) site.kin[fact] = true;
    this.stale = true;
  }

  /** Runs `action` in a new region, and returns what it emits. */
  nest({ loop, branch }: Pick<Region, 'loop' | 'branch'>, action: () => void): Arm['statements'] {
    const outer = this.region;
    this.region = { loop, branch, parent: outer, start: ++this.clock, end: Infinity };
    const statements = this.builder.nest(action);
    this.region.end = this.clock;
    this.region = outer;
    return statements;
  }

  /** Reports an error in `action` and returns `fallback()`, so that one build finds them all. */
  recover<T>(action: () => T, fallback: () => T): T {
    if (this.comptime) return action();
    const { scope, region, targets, depth, site, node, comparison } = this;
    const [targetCount, frameCount] = [targets.length, this.frames.length];
    try {
      return action();
    } catch (error) {
      if (!(error instanceof Failure) || error.fatal) throw error;
      Object.assign(this, {
        scope,
        region,
        targets,
        depth,
        site,
        node,
        comparison,
        comptime: false,
      });
      targets.length = targetCount;
      this.frames.length = frameCount;
      this.failures++;
      if (error.diagnostic) this.diagnostics.push(error.diagnostic);
      return fallback();
    }
  }

  diagnose(problem: Problem, message: string, fix?: string): Diagnostic {
    const [code, usualFix] = PROBLEMS[problem];
    const { frames } = this;
    const half = MOST_NOTES / 2;
    const shown =
      frames.length > MOST_NOTES ? [...frames.slice(0, half), ...frames.slice(-half)] : frames;
    const notes = shown
      .map((frame) => ({ message: frame.description, span: this.project.span(frame.node) }))
      .reverse();
    return { severity: 'error', code, message, fix: fix ?? usualFix, span: this.span, notes };
  }

  warn(problem: Problem, message: string): void {
    this.diagnostics.push({ ...this.diagnose(problem, message), severity: 'warning' });
  }

  fail(problem: Problem, message: string, fix?: string): never {
    throw new Failure(this.diagnose(problem, message, fix));
  }

  stop(problem: Problem, message: string): never {
    throw new Failure(this.diagnose(problem, message), true);
  }
}
