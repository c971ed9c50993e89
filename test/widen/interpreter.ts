/**
 * Runs a mapped kernel's IR, and throws at what a real device would let pass: an access outside
 * its memory by any lane, a division that traps, and `exact` arithmetic that wraps. It shares
 * no arithmetic with the compiler's folding of constants, so that it checks that too.
 */
import { layout, SCALAR_BYTES } from '../../packages/dsl/layout.ts';
import { resolveAddress } from '../../packages/compiler/ir/address.ts';
import type {
  Address,
  Block,
  Expression,
  ExpressionOf,
  Kernel,
  Memory,
  Statement,
  Variable,
} from '../../packages/compiler/ir/nodes.ts';

type Value = number | bigint | boolean;
type Triple = readonly [number, number, number];

export interface Launch {
  range: Triple;
  offset: Triple;
  group: Triple;
  runLength: number;
  /** A number, or the bytes of a buffer. */
  args: (number | Uint8Array)[];
}

const ACCESSORS = { boolean: 'Uint8', u8: 'Uint8', i32: 'Int32', u32: 'Uint32', f32: 'Float32' };

function wrap(kind: string, value: Value): Value {
  if (kind === 'boolean') return Boolean(value);
  if (kind === 'f32') return Math.fround(Number(value));
  if (kind === 'i64') return BigInt.asIntN(64, BigInt(value));
  if (kind === 'u64') return BigInt.asUintN(64, BigInt(value));
  const number = typeof value === 'bigint' ? Number(BigInt.asIntN(32, value)) : Number(value);
  return kind === 'i32' ? number | 0 : number >>> 0;
}

// The operators work alike on two numbers, two bigints and two booleans.
const OPERATORS: Record<string, (a: number, b: number) => Value> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  rawDiv: (a, b) => a / b,
  rawRem: (a, b) => a % b,
  min: (a, b) => (a < b ? a : b),
  max: (a, b) => (a > b ? a : b),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  shl: (a, b) => a << b,
  shr: (a, b) => a >> b,
  eq: (a, b) => a === b,
  ne: (a, b) => a !== b,
  lt: (a, b) => a < b,
  le: (a, b) => a <= b,
  gt: (a, b) => a > b,
  ge: (a, b) => a >= b,
};

function operate({ op, type: { scalar }, exact }: ExpressionOf<'binary'>, a: number, b: number) {
  if (op.startsWith('raw') && (Number(b) === 0 || (a === -(2 ** 31) && b === -1)))
    throw new Error('A division trapped.');
  let result = OPERATORS[op]!(a, b);
  if (exact && result !== wrap(scalar, result) && result !== 0) throw new Error('Not exact.');
  if (op === 'mul' && /32/.test(scalar) && scalar !== 'f32') result = Math.imul(a, b);
  if (op === 'shr' && scalar === 'u32') result = a >>> b;
  return wrap(scalar, result);
}

function convert(from: string, to: string, value: Value): Value {
  if (from !== 'f32') return wrap(to, value);
  const [low, high] = to === 'i32' ? [-(2 ** 31), 2 ** 31 - 1] : [0, 2 ** 32 - 1];
  return wrap(to, Math.min(Math.max(Number(value), low), high));
}

class Thread {
  private readonly variables = new Map<Variable, Value[]>();
  private readonly own = new Map<Memory, DataView>();
  private steps = 0;

  constructor(
    private readonly launch: Launch,
    private readonly kernel: Kernel,
    private readonly ids: Record<string, number[]>,
    private readonly shared: Map<Memory, DataView>,
    private readonly faults: Set<string>,
  ) {}

  /** Yields at each barrier, and returns the jump that ends the block. */
  *run(block: Block): Generator<Statement, Statement | undefined> {
    for (const node of block) {
      let jump: Statement | undefined;
      const isOwn = (kind: string) =>
        jump?.kind === kind && 'label' in jump && 'label' in node && jump.label === node.label;
      if (node.kind === 'if') {
        jump = yield* this.run(this.value(node.condition)[0] ? node.then : node.otherwise);
      } else if (node.kind === 'block') {
        jump = yield* this.run(node.body);
      } else if (node.kind === 'loop') {
        while (!jump) {
          if (++this.steps > 5e4) throw new Error('A loop does not end.');
          jump = yield* this.run(node.body);
          if (!jump || isOwn('continue')) jump = yield* this.run(node.continuing);
        }
      } else if (node.kind === 'break' || node.kind === 'continue' || node.kind === 'return') {
        return node;
      } else if (node.kind === 'barrier') {
        yield node;
      } else {
        this.perform(node);
      }
      if (jump && !isOwn('break')) return jump;
    }
  }

  private perform(node: Statement) {
    if (node.kind === 'let' || node.kind === 'assign') {
      this.variables.set(node.variable, this.value(node.value));
    } else if (node.kind === 'store') {
      const values = this.value(node.value);
      this.places(node.address, values.length).forEach((place, lane) => place.set(values[lane]!));
    } else if (node.kind === 'atomic') {
      const [place] = this.places(node.address, 1);
      const [a, b] = node.args.map((arg) => this.value(arg)[0] as number);
      const old = place!.get() as number;
      if (node.op === 'compareExchange') place!.set(old === a ? b! : old);
      else if (node.op !== 'load') place!.set(OPERATORS[node.op]?.(old, a!) ?? a!);
      if (node.result) this.variables.set(node.result, [old]);
    } else if (node.kind === 'fault') {
      const { line } = this.kernel.sites[node.site]!;
      const details = [node.index, node.length, ...node.workItem].map((part) => this.value(part));
      this.faults.add(`line ${line}: ${details.join(' ')}`);
    } else {
      throw new Error(`A ${node.kind} was not lowered.`);
    }
  }

  private viewOf(memory: Memory): DataView {
    const views = memory.space === 'private' ? this.own : this.shared;
    if (!views.has(memory)) {
      const [x, y, z] = this.launch.group;
      let bytes: Uint8Array;
      if (memory.kind === 'declared')
        bytes = new Uint8Array(memory.length * layout(memory.element).size).fill(0x55);
      else if (memory.kind === 'passed' && memory.slot.kind === 'scratch')
        bytes = new Uint8Array(memory.slot.bytesPerItem * x * y * z).fill(0x55);
      else if (memory.kind === 'passed' && memory.slot.kind === 'memory')
        bytes = this.launch.args[memory.slot.param] as Uint8Array;
      else throw new Error(`No memory for ${memory.name}.`);
      views.set(memory, new DataView(bytes.buffer));
    }
    return views.get(memory)!;
  }

  private places(address: Address, lanes: number) {
    const { stored, byteOffset, terms } = resolveAddress(address);
    const indices = terms.map(({ index }) => this.value(index) as number[]);
    const isContiguous = indices.every((index) => index.length === 1);
    const view = this.viewOf(address.memory);
    const accessor = ACCESSORS[stored as keyof typeof ACCESSORS] as 'Int32';
    return Array.from({ length: lanes }, (_, lane) => {
      const at = terms.reduce(
        (sum, { stride }, term) => sum + stride * (indices[term]![lane] ?? indices[term]![0]!),
        byteOffset + (isContiguous ? lane * SCALAR_BYTES[stored] : 0),
      );
      const raw = () => view[`get${accessor}`](at, true);
      return {
        get: (): Value => (stored === 'boolean' ? raw() !== 0 : raw()),
        set: (value: Value) => view[`set${accessor}`](at, Number(value), true),
      };
    });
  }

  private input({ slot }: ExpressionOf<'input'>): number {
    const { launch } = this;
    if (slot.kind === 'runLength') return launch.runLength;
    if ('axis' in slot) return launch[slot.kind][slot.axis];
    if (slot.kind === 'value') return launch.args[slot.param] as number;
    if (slot.kind !== 'length') throw new Error(`No value for ${slot.kind}.`);
    const bytes = (launch.args[slot.param] as Uint8Array).length;
    return bytes / layout(this.kernel.params[slot.param]!.type).size;
  }

  private value(node: Expression): Value[] {
    const { scalar, lanes } = node.type;
    const pairs = (left: Expression, right: Expression, join: (a: number, b: number) => Value) => {
      const others = this.value(right) as number[];
      return (this.value(left) as number[]).map((a, lane) => join(a, others[lane]!));
    };
    switch (node.kind) {
      case 'constant':
        return Array(lanes).fill(node.value);
      case 'read':
        return this.variables.get(node.variable)!;
      case 'input':
        return [this.input(node)];
      case 'thread':
        return [this.ids[node.id]![node.axis]!];
      case 'load':
        return this.places(node.address, lanes).map((place) => place.get());
      case 'unary':
        return this.value(node.operand).map((a) =>
          typeof a === 'boolean' ? !a : wrap(scalar, node.op === 'neg' ? -a : ~a),
        );
      case 'binary':
        return pairs(node.left, node.right, (a, b) => operate(node, a, b));
      case 'compare':
        return pairs(node.left, node.right, OPERATORS[node.op]!);
      case 'select': {
        const [mask, a, b] = [node.condition, node.whenTrue, node.whenFalse].map((operand) =>
          this.value(operand),
        );
        return a!.map((value, lane) => ((mask![lane] ?? mask![0]) ? value : b![lane]!));
      }
      case 'convert':
        return this.value(node.operand).map((a) => convert(node.operand.type.scalar, scalar, a));
      case 'splat':
        return Array(lanes).fill(this.value(node.operand)[0]);
      case 'pack':
        return node.args.map((arg) => this.value(arg)[0]!);
      case 'extract':
        return [this.value(node.operand)[node.lane]!];
      case 'shuffle': {
        const both = [...this.value(node.left), ...this.value(node.right)];
        return node.picks.map((pick) => both[pick]!);
      }
      case 'reduce':
        return [this.value(node.operand)[node.op === 'any' ? 'some' : 'every'](Boolean)];
      default:
        throw new Error(`Cannot evaluate a ${node.kind}.`);
    }
  }
}

function* grid([width, height, depth]: readonly number[]) {
  for (let z = 0; z < depth!; z++)
    for (let y = 0; y < height!; y++) for (let x = 0; x < width!; x++) yield [x, y, z];
}

/** Changes the buffers of `launch`, and returns every fault that was reported. */
export function interpret(kernel: Kernel, launch: Launch): string[] {
  const { mapping } = kernel.mapped!;
  const faults = new Set<string>();
  const unit = mapping === 'run' ? [launch.runLength, 1, 1] : launch.group;
  for (const group of grid(launch.range.map((size, axis) => Math.ceil(size / unit[axis]!)))) {
    const shared = new Map<Memory, DataView>();
    const size = mapping === 'item' ? launch.group : [1, 1, 1];
    const threads = [...grid(size)].map((local) => {
      const global = local.map((id, axis) => group[axis]! * size[axis]! + id);
      return new Thread(launch, kernel, { global, local, group }, shared, faults).run(kernel.body);
    });
    for (let done = false; !done;) {
      const stops = new Set(threads.map((thread) => thread.next()).map((s) => s.done || s.value));
      if (stops.size > 1) throw new Error('A barrier was reached by part of a group.');
      done = stops.has(true);
    }
  }
  return [...faults].sort();
}
