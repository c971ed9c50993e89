import type { DataType, Scalar } from '../../dsl/data-type.ts';
import { layout, SCALAR_BYTES } from '../../dsl/layout.ts';
import type { Address, Expression, Memory, Span, Step } from './nodes.ts';

/** An address in bytes: `byteOffset` plus the sum of each term's `index * stride`. */
interface ResolvedAddress {
  readonly stored: Scalar;
  readonly byteOffset: number;
  /** The first term is the element of the memory; the others index arrays inside it. */
  readonly terms: readonly AddressTerm[];
}

export interface AddressTerm {
  readonly index: Expression;
  readonly stride: number;
  /** The length of an array inside the element. */
  readonly length?: number;
}

export function addressOf(memory: Memory, index: Expression, span?: Span): Address {
  return { memory, index, path: [], span };
}

export function stepInto(type: DataType, step: Step): DataType {
  if (step.kind === 'element' && type.kind === 'array') return type.element;
  if (step.kind === 'member' && type.kind === 'struct') return type.fields[step.position]!.type;
  if (step.kind === 'member' && type.kind === 'vector')
    return { kind: 'scalar', scalar: type.scalar };
  throw new Error(`A ${type.kind} has no ${step.kind}.`);
}

export function resolveAddress({ memory, index, path, skip = 0 }: Address): ResolvedAddress {
  let type = memory.element;
  let byteOffset = 0;
  const terms: AddressTerm[] = [{ index, stride: layout(type).size }];
  for (const step of path) {
    if (step.kind === 'element' && type.kind === 'array') {
      terms.push({ index: step.index, stride: layout(type.element).size, length: type.length });
    } else if (step.kind === 'member') {
      byteOffset +=
        type.kind === 'vector'
          ? step.position * SCALAR_BYTES[type.scalar]
          : layout(type).offsets[step.position]!;
    }
    type = stepInto(type, step);
  }
  if (type.kind !== 'scalar')
    throw new Error(`An address in ${memory.name} ends at a ${type.kind}.`);
  byteOffset += skip * SCALAR_BYTES[type.scalar];
  return { stored: type.scalar, byteOffset, terms };
}

export function indicesOf(address: Address): Expression[] {
  const indices = [address.index];
  for (const step of address.path) if (step.kind === 'element') indices.push(step.index);
  return indices;
}

/** Returns `address` itself when no index changes. */
export function mapIndices(address: Address, map: (index: Expression) => Expression): Address {
  const index = map(address.index);
  let changed = index !== address.index;
  if (address.path.length === 0 && address.skip === undefined)
    return changed ? addressOf(address.memory, index, address.span) : address;
  const path = address.path.map((step): Step => {
    if (step.kind === 'member') return step;
    const inner = map(step.index);
    changed ||= inner !== step.index;
    return { kind: 'element', index: inner };
  });
  return changed ? { ...address, index, path } : address;
}
