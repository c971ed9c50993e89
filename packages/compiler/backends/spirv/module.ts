/** A SPIR-V module under construction: its sections, and its types and constants, each made once. */
import type { Scalar } from '../../../dsl/data-type.ts';
import { SCALAR_BYTES } from '../../../dsl/layout.ts';
import { UnsupportedOnTarget } from '../../errors.ts';
import type { Literal } from '../../ir/nodes.ts';
import { AddressingModel, Capability, FunctionControl, MemoryModel, Op } from './opcodes.ts';

export type Id = number;

/** A `ValueType`, or one of the narrower types that exist only in memory. */
export interface Shape {
  readonly scalar: Exclude<Scalar, 'f16'>;
  readonly lanes: number;
}

const MAGIC = 0x07230203;
const VERSION_1_0 = 0x00010000;
const UNREGISTERED_GENERATOR = 0;
const VARIABLE_WORDS = 4;

/** From the specification's universal limits. */
const LIMITS = {
  // An instruction's length has 16 bits, and a composite spends three words on itself.
  'values in a constant table': 0xffff - 3,
  'numbers and buffers as arguments': 255,
  'tables and local arrays': 0xffff,
  variables: 524_287,
  instructions: 4_194_303,
};

export function requireAtMost(what: keyof typeof LIMITS, count: number, advice = ''): void {
  if (count <= LIMITS[what]) return;
  throw new UnsupportedOnTarget(
    `it has ${count} ${what}, and SPIR-V allows ${LIMITS[what]}.${advice}`,
  );
}

const NEEDS: { readonly [S in Scalar]?: number } = {
  i8: Capability.Int8,
  u8: Capability.Int8,
  i16: Capability.Int16,
  u16: Capability.Int16,
  i64: Capability.Int64,
  u64: Capability.Int64,
  f64: Capability.Float64,
};

/** Words are held as signed numbers, which V8 stores without boxing. */
class Section {
  words: number[] = [];

  add(opcode: number, operands: readonly number[]): void {
    const { words } = this;
    words.push(((operands.length + 1) << 16) | opcode);
    for (let at = 0; at < operands.length; at++) words.push(operands[at]!);
  }
}

/** ASCII text, ended by at least one zero byte. */
export function stringWords(text: string): number[] {
  const words: number[] = [];
  for (let at = 0; at <= text.length; at += 4) {
    // Past the end a character's code is NaN, which counts as zero.
    const low = text.charCodeAt(at) | (text.charCodeAt(at + 1) << 8);
    words.push(low | (text.charCodeAt(at + 2) << 16) | (text.charCodeAt(at + 3) << 24));
  }
  return words;
}

const scratch = new DataView(new ArrayBuffer(8));

/** Low word first. Narrow integers are zero-extended, as OpenCL's integer types have no sign. */
function literalWords(scalar: Shape['scalar'], value: number | bigint): number[] {
  const bytes = SCALAR_BYTES[scalar];
  // A NaN's sign and payload depend on how the host computed it, and builds must be repeatable.
  const canonical = Number.isNaN(value) ? NaN : value;
  if (scalar === 'f32') scratch.setFloat32(0, Number(canonical), true);
  else if (scalar === 'f64') scratch.setFloat64(0, Number(canonical), true);
  else scratch.setBigUint64(0, BigInt.asUintN(bytes * 8, BigInt(value)), true);
  const low = scratch.getInt32(0, true);
  return bytes === 8 ? [low, scratch.getInt32(4, true)] : [low];
}

export class Module {
  readonly entry = new Section();
  readonly decorations = new Section();
  /** Types, constants and variables outside functions. */
  readonly globals = new Section();
  /** The variables, the values that all of the code can use, and the code of the function being written. */
  readonly locals = new Section();
  readonly prologue = new Section();
  readonly code = new Section();

  private readonly functions: (readonly number[])[] = [];
  private readonly names = new Section();
  private readonly capabilities = new Set<number>([Capability.Addresses, Capability.Kernel]);
  private readonly made = new Map<string, Id>();
  private readonly shapes = new Map<string, Id[]>();
  private readonly pointerTypes = new Map<number, Id>();
  /** By type and value. */
  private readonly constants = new Map<Id, Map<Literal | '-0', Id>>();
  private readonly named = new Set<Id>();
  private nothing: Id | undefined;
  private bound = 1;
  private readonly library = this.fresh();

  fresh(): Id {
    return this.bound++;
  }

  require(capability: number): void {
    this.capabilities.add(capability);
  }

  /** Gives `id` a debug name, which must be short and in ASCII, unless it has one. */
  name(id: Id, name: string): Id {
    if (!this.named.has(id)) this.names.add(Op.Name, [id].concat(stringWords(name)));
    this.named.add(id);
    return id;
  }

  /** Appends an instruction that has a result. */
  compute(opcode: number, type: Id, operands: readonly number[], section = this.code): Id {
    const result = this.bound++;
    const { words } = section;
    words.push(((operands.length + 3) << 16) | opcode, type, result);
    for (let at = 0; at < operands.length; at++) words.push(operands[at]!);
    return result;
  }

  callLibrary(instruction: number, type: Id, args: readonly number[]): Id {
    return this.compute(Op.ExtInst, type, [this.library, instruction, ...args]);
  }

  declareType(opcode: number, operands: readonly number[]): Id {
    return this.once(`${opcode} ${operands.join()}`, () => {
      const result = this.fresh();
      this.globals.add(opcode, [result, ...operands]);
      return result;
    });
  }

  type({ scalar, lanes }: Shape): Id {
    let byLanes = this.shapes.get(scalar);
    if (!byLanes) this.shapes.set(scalar, (byLanes = []));
    return (byLanes[lanes] ??= this.declareShape({ scalar, lanes }));
  }

  voidType(): Id {
    return (this.nothing ??= this.declareType(Op.TypeVoid, []));
  }

  pointerType(storage: number, pointee: Id): Id {
    const key = (pointee << 4) | storage;
    let id = this.pointerTypes.get(key);
    if (!id)
      this.pointerTypes.set(key, (id = this.declareType(Op.TypePointer, [storage, pointee])));
    return id;
  }

  /** The same `value` in every lane. */
  constant(shape: Shape, value: Literal): Id {
    const type = this.type(shape);
    let known = this.constants.get(type);
    if (!known) this.constants.set(type, (known = new Map<Literal | '-0', Id>()));
    const key = Object.is(value, -0) ? '-0' : value;
    let id = known.get(key);
    if (!id) known.set(key, (id = this.declareConstant(shape, type, value)));
    return id;
  }

  composite(type: Id, constants: readonly Id[]): Id {
    return this.global(Op.ConstantComposite, type, constants);
  }

  undefined(type: Id): Id {
    return this.global(Op.Undef, type);
  }

  /** Makes a function with no result of all that `locals`, `prologue` and `code` hold, and empties them. */
  endFunction(name: string, parameters: readonly { type: Id; id: Id }[]): Id {
    requireAtMost(
      'numbers and buffers as arguments',
      parameters.length,
      ' Pass a large struct in a buffer.',
    );
    requireAtMost('variables', this.locals.words.length / VARIABLE_WORDS);
    const head = new Section();
    const nothing = this.voidType();
    const type = this.declareType(Op.TypeFunction, [
      nothing,
      ...parameters.map(({ type }) => type),
    ]);
    const result = this.compute(Op.Function, nothing, [FunctionControl.None, type], head);
    for (const { type, id } of parameters) head.add(Op.FunctionParameter, [type, id]);
    head.add(Op.Label, [this.fresh()]);
    this.code.add(Op.FunctionEnd, []);
    for (const section of [head, this.locals, this.prologue, this.code]) {
      this.functions.push(section.words);
      section.words = [];
    }
    return this.name(result, name);
  }

  toBase64(): string {
    requireAtMost('instructions', this.bound);
    const preamble = new Section();
    for (const capability of this.capabilities) preamble.add(Op.Capability, [capability]);
    preamble.add(Op.ExtInstImport, [this.library, ...stringWords('OpenCL.std')]);
    preamble.add(Op.MemoryModel, [AddressingModel.Physical64, MemoryModel.OpenCL]);
    const { entry, names, decorations, globals, functions } = this;
    const sections = [preamble, entry, names, decorations, globals].map(({ words }) => words);
    const header = [MAGIC, VERSION_1_0, UNREGISTERED_GENERATOR, this.bound, 0];
    const words = new Int32Array(header.concat(...sections, ...functions));
    return Buffer.from(words.buffer).toString('base64');
  }

  private declareConstant({ scalar, lanes }: Shape, type: Id, value: Literal): Id {
    if (lanes > 1) {
      const lane = this.constant({ scalar, lanes: 1 }, value);
      return this.composite(type, new Array<Id>(lanes).fill(lane));
    }
    if (scalar === 'boolean') return this.global(value ? Op.ConstantTrue : Op.ConstantFalse, type);
    const number = typeof value === 'boolean' ? Number(value) : value;
    return this.global(Op.Constant, type, literalWords(scalar, number));
  }

  private declareShape({ scalar, lanes }: Shape): Id {
    if (lanes > 4) this.require(Capability.Vector16);
    if (lanes > 1) return this.declareType(Op.TypeVector, [this.type({ scalar, lanes: 1 }), lanes]);
    if (scalar === 'boolean') return this.declareType(Op.TypeBool, []);
    const capability = NEEDS[scalar];
    if (capability !== undefined) this.require(capability);
    const bits = SCALAR_BYTES[scalar] * 8;
    return scalar === 'f32' || scalar === 'f64'
      ? this.declareType(Op.TypeFloat, [bits])
      : this.declareType(Op.TypeInt, [bits, 0]);
  }

  private global(opcode: number, type: Id, operands: readonly number[] = []): Id {
    return this.once(`${opcode} ${type} ${operands.join()}`, () =>
      this.compute(opcode, type, operands, this.globals),
    );
  }

  private once(key: string, make: () => Id): Id {
    let id = this.made.get(key);
    if (id === undefined) this.made.set(key, (id = make()));
    return id;
  }
}
