/**
 * Memory is an array of its element's widest scalar, which aligns every scalar in it. An access
 * casts the pointer to the scalar that it moves, so the module needs no struct types and the layout
 * is ours alone. Offsets have 64 bits, since a buffer may exceed 2 GiB.
 */
import type { DataType, Scalar } from '../../../dsl/data-type.ts';
import { layout, SCALAR_BYTES } from '../../../dsl/layout.ts';
import { resolveAddress } from '../../ir/address.ts';
import type { Address, Expression, Memory, Space } from '../../ir/nodes.ts';
import { I32, I64, U32, valueType, type ValueType } from '../../ir/types.ts';
import { requireAtMost, type Id, type Module, type Shape } from './module.ts';
import { Decoration, Op, OpenCLStd, StorageClass } from './opcodes.ts';
import { binary, convert, extract, pack } from './operations.ts';

const STORAGE: Readonly<Record<Space, number>> = {
  global: StorageClass.CrossWorkgroup,
  constant: StorageClass.UniformConstant,
  local: StorageClass.Workgroup,
  private: StorageClass.Function,
};

function storedShape(scalar: Scalar, lanes = 1): Shape {
  return { scalar: scalar === 'boolean' ? 'u8' : scalar === 'f16' ? 'u16' : scalar, lanes };
}

function widestScalar(type: DataType): Scalar {
  if (type.kind === 'array') return widestScalar(type.element);
  if (type.kind !== 'struct') return type.scalar;
  const widest = type.fields
    .map((field) => widestScalar(field.type))
    .reduce((a, b) => (SCALAR_BYTES[b] > SCALAR_BYTES[a] ? b : a), 'u8');
  // A kernel that leaves a struct's doubles alone should not need a device that has them.
  return widest === 'f64' ? 'u64' : widest;
}

function unitsPerElement({ element }: Memory): number {
  return layout(element).size / SCALAR_BYTES[widestScalar(element)];
}

export class Memories {
  /** Pointers to each memory's first scalar. */
  readonly bases = new Map<Memory, Id>();
  private readonly baseTypes = new Map<Memory, Id>();

  constructor(
    private readonly module: Module,
    private readonly evaluate: (node: Expression) => Id,
  ) {}

  /** Of a pointer to the scalars that `memory` is an array of. */
  pointerType(memory: Memory): Id {
    let type = this.baseTypes.get(memory);
    if (!type)
      this.baseTypes.set(
        memory,
        (type = this.pointerTo(memory, storedShape(widestScalar(memory.element)))),
      );
    return type;
  }

  private pointerTo({ space }: Memory, pointee: Shape): Id {
    return this.module.pointerType(STORAGE[space], this.module.type(pointee));
  }

  /** `start` is an `i32` count of elements. */
  pass(memory: Memory, pointer: Id, start?: Id): void {
    const offset = start && this.scale(I32, start, unitsPerElement(memory));
    this.bases.set(memory, offset ? this.step(this.pointerType(memory), pointer, offset) : pointer);
  }

  declare(memory: Exclude<Memory, { kind: 'passed' }>, name: string): void {
    const { module } = this;
    const unit = storedShape(widestScalar(memory.element));
    const length = memory.kind === 'table' ? memory.values.length : memory.length;
    // SPIR-V has no empty arrays.
    const count = Math.max(length * unitsPerElement(memory), 1);
    const array = module.declareType(Op.TypeArray, [
      module.type(unit),
      module.constant(U32, count),
    ]);
    const storage = STORAGE[memory.space];
    const operands = [storage];
    if (memory.kind === 'table') {
      requireAtMost('values in a constant table', count, ' Pass the table as a buffer.');
      const values = Array.from({ length: count }, (_, position) => memory.values[position] ?? 0);
      const constants = values.map((value) => module.constant(unit, value));
      operands.push(module.composite(array, constants));
    }
    const section = memory.space === 'private' ? module.locals : module.globals;
    const type = module.pointerType(storage, array);
    const variable = module.name(module.compute(Op.Variable, type, operands, section), name);
    if (memory.kind === 'table')
      module.decorations.add(Op.Decorate, [variable, Decoration.Constant]);
    const zero = module.constant(I64, 0);
    this.bases.set(memory, this.step(this.pointerType(memory), variable, zero, zero));
  }

  load(address: Address, type: ValueType): Id {
    const { module } = this;
    const { stored, pointers } = this.locate(address);
    const shape = storedShape(stored, type.lanes);
    const loadOne = (pointer: Id): Id =>
      module.compute(Op.Load, module.type(storedShape(stored)), [pointer]);
    let raw: Id;
    if (type.lanes === 1) raw = loadOne(pointers[0]!);
    else if (pointers.length > 1) raw = pack(module, shape, pointers.map(loadOne));
    else {
      const args = [module.constant(I64, 0), pointers[0]!, type.lanes];
      raw = module.callLibrary(OpenCLStd.vloadn, module.type(shape), args);
    }
    return convert(module, shape, type, raw);
  }

  store(address: Address, value: Expression): void {
    const { module } = this;
    const { stored, pointers } = this.locate(address);
    const shape = storedShape(stored, value.type.lanes);
    const raw = convert(module, value.type, shape, this.evaluate(value));
    if (shape.lanes === 1) module.code.add(Op.Store, [pointers[0]!, raw]);
    else if (pointers.length > 1) {
      pointers.forEach((pointer, lane) =>
        module.code.add(Op.Store, [pointer, extract(module, shape, raw, lane)]),
      );
    } else {
      const args = [raw, module.constant(I64, 0), pointers[0]!];
      module.callLibrary(OpenCLStd.vstoren, module.voidType(), args);
    }
  }

  /** A pointer to `pointee`, or to what is stored there; one for each lane if an index has lanes. */
  locate(address: Address, pointee?: Shape): { stored: Scalar; pointers: Id[] } {
    const { module } = this;
    const { stored, byteOffset, terms } = resolveAddress(address);
    const size = SCALAR_BYTES[stored];
    const type = this.pointerTo(address.memory, pointee ?? storedShape(stored));
    let base = this.bases.get(address.memory)!;
    if (type !== this.pointerType(address.memory)) base = module.compute(Op.Bitcast, type, [base]);

    const add = (sum: Id | undefined, term: Id): Id =>
      sum ? binary(module, 'add', I64, sum, term) : term;
    let shared = byteOffset ? module.constant(I64, byteOffset / size) : undefined;
    const perLane: Id[] = [];
    for (const { index, stride } of terms) {
      const value = this.evaluate(index);
      const { scalar, lanes } = index.type;
      if (lanes === 1) {
        shared = add(shared, this.scale(index.type, value, stride / size));
        continue;
      }
      for (let lane = 0; lane < lanes; lane++) {
        const one = extract(module, index.type, value, lane);
        perLane[lane] = add(perLane[lane], this.scale(valueType(scalar), one, stride / size));
      }
    }
    const offsets = perLane.length > 0 ? perLane.map((offset) => add(shared, offset)) : [shared!];
    return { stored, pointers: offsets.map((offset) => this.step(type, base, offset)) };
  }

  private scale(type: ValueType, index: Id, factor: number): Id {
    const { module } = this;
    const wide = convert(module, type, I64, index);
    return factor === 1 ? wide : binary(module, 'mul', I64, wide, module.constant(I64, factor));
  }

  private step(type: Id, pointer: Id, ...indices: Id[]): Id {
    return this.module.compute(Op.InBoundsPtrAccessChain, type, [pointer, ...indices]);
  }
}
