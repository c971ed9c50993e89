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
const LONGEST_INSTRUCTION = 0xffff;
/** An instruction's length has 16 bits, and a composite spends three words on itself. */
const LONGEST_COMPOSITE = LONGEST_INSTRUCTION - 3;

const NEEDS: { readonly [S in Scalar]?: number } = {
  i8: Capability.Int8,
  u8: Capability.Int8,
  i16: Capability.Int16,
  u16: Capability.Int16,
  i64: Capability.Int64,
  u64: Capability.Int64,
  f64: Capability.Float64,
};

export class Section {
  readonly words: number[] = [];

  add(opcode: number, operands: readonly number[]): void {
    this.words.push((operands.length + 1) * 0x10000 + opcode);
    for (const operand of operands) this.words.push(operand);
  }
}

/** UTF-8, ended by at least one zero byte. */
export function stringWords(text: string): number[] {
  const bytes = Buffer.from(text);
  const words = new Array<number>((bytes.length >> 2) + 1).fill(0);
  bytes.forEach((byte, position) => (words[position >> 2]! |= byte << (8 * (position & 3))));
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
  const low = scratch.getUint32(0, true);
  return bytes === 8 ? [low, scratch.getUint32(4, true)] : [low];
}

export class Module {
  readonly entry = new Section();
  readonly decorations = new Section();
  /** Types, constants and variables outside functions. */
  readonly globals = new Section();
  /** The variables and the code of the function being written. */
  readonly locals = new Section();
  readonly code = new Section();

  private readonly functions = new Section();
  private readonly names = new Section();
  private readonly capabilities = new Set<number>([Capability.Addresses, Capability.Kernel]);
  private readonly made = new Map<string, Id>();
  private readonly shapes = new Map<Shape, Id>();
  private readonly named = new Set<Id>();
  private bound = 1;
  private readonly library = this.fresh();

  fresh(): Id {
    return this.bound++;
  }

  require(capability: number): void {
    this.capabilities.add(capability);
  }

  /** Gives `id` a debug name, unless it has one. */
  name(id: Id, name: string): Id {
    if (!this.named.has(id)) this.names.add(Op.Name, [id, ...stringWords(name)]);
    this.named.add(id);
    return id;
  }

  /** Appends an instruction that has a result. */
  compute(opcode: number, type: Id, operands: readonly number[], section = this.code): Id {
    const result = this.fresh();
    section.add(opcode, [type, result, ...operands]);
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

  type(shape: Shape): Id {
    let id = this.shapes.get(shape);
    if (id === undefined) this.shapes.set(shape, (id = this.declareShape(shape)));
    return id;
  }

  voidType(): Id {
    return this.declareType(Op.TypeVoid, []);
  }

  pointerType(storage: number, pointee: Id): Id {
    return this.declareType(Op.TypePointer, [storage, pointee]);
  }

  /** The same `value` in every lane. */
  constant(shape: Shape, value: Literal): Id {
    const { scalar, lanes } = shape;
    const type = this.type(shape);
    if (lanes > 1) {
      const lane = this.constant({ scalar, lanes: 1 }, value);
      return this.composite(type, new Array<Id>(lanes).fill(lane));
    }
    if (scalar === 'boolean') return this.global(value ? Op.ConstantTrue : Op.ConstantFalse, type);
    const number = typeof value === 'boolean' ? Number(value) : value;
    return this.global(Op.Constant, type, literalWords(scalar, number));
  }

  composite(type: Id, constants: readonly Id[]): Id {
    if (constants.length > LONGEST_COMPOSITE) {
      throw new UnsupportedOnTarget(
        `SPIR-V holds at most ${LONGEST_COMPOSITE} values in a constant table, and this one has ${constants.length}. Pass it as a buffer.`,
      );
    }
    return this.global(Op.ConstantComposite, type, constants);
  }

  undefined(type: Id): Id {
    return this.global(Op.Undef, type);
  }

  /** Makes a function with no result of all that `locals` and `code` hold, and empties them. */
  endFunction(name: string, parameters: readonly { type: Id; id: Id }[]): Id {
    const { functions } = this;
    const nothing = this.voidType();
    const type = this.declareType(Op.TypeFunction, [
      nothing,
      ...parameters.map(({ type }) => type),
    ]);
    const result = this.compute(Op.Function, nothing, [FunctionControl.None, type], functions);
    for (const { type, id } of parameters) functions.add(Op.FunctionParameter, [type, id]);
    functions.add(Op.Label, [this.fresh()]);
    for (const { words } of [this.locals, this.code])
      for (const word of words.splice(0)) functions.words.push(word);
    functions.add(Op.FunctionEnd, []);
    return this.name(result, name);
  }

  toBase64(): string {
    const preamble = new Section();
    for (const capability of this.capabilities) preamble.add(Op.Capability, [capability]);
    preamble.add(Op.ExtInstImport, [this.library, ...stringWords('OpenCL.std')]);
    preamble.add(Op.MemoryModel, [AddressingModel.Physical64, MemoryModel.OpenCL]);
    const { entry, names, decorations, globals, functions } = this;
    const sections = [preamble, entry, names, decorations, globals, functions];
    const header = [MAGIC, VERSION_1_0, UNREGISTERED_GENERATOR, this.bound, 0];
    const words = Uint32Array.from(header.concat(...sections.map((section) => section.words)));
    return Buffer.from(words.buffer).toString('base64');
  }

  private declareShape({ scalar, lanes }: Shape): Id {
    if (lanes > 4) this.require(Capability.Vector16);
    if (lanes > 1)
      return this.declareType(Op.TypeVector, [this.declareShape({ scalar, lanes: 1 }), lanes]);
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
