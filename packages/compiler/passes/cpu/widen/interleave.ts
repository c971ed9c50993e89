/** Stores that together fill whole elements, such as the four parts of a pixel, become vector stores. */
import { typeKey } from '../../../../dsl/data-type.ts';
import { SCALAR_BYTES } from '../../../../dsl/layout.ts';
import { VARYING } from '../../../analysis/stride.ts';
import { Terms } from '../../../analysis/terms.ts';
import { resolveAddress } from '../../../ir/address.ts';
import { shuffle } from '../../../ir/expressions.ts';
import type { Block, Expression, Statement, StatementOf, Variable } from '../../../ir/nodes.ts';
import { expressionsOf, someExpression } from '../../../ir/traverse.ts';
import { isIndexType } from '../../../ir/types.ts';
import type { Accesses } from './memory.ts';
import type { Values } from './values.ts';

type Store = StatementOf<'store'>;

/** Each vector that is stored takes a shuffle for each part, so longer elements are scattered. */
const MOST_PARTS = 4;
/** How many additions and variables an index is traced back through. */
const LONGEST_TRACE = 64;

export class Interleaver {
  private readonly terms = new Terms();
  /** The stores of the group that is being collected, by their place in the element. */
  private group: readonly Store[] = [];
  /** The `let`s since the last statement that could assign, after which they may no longer hold. */
  private readonly definitions = new Map<Variable, Expression>();
  private readonly held = new Map<Statement, Expression>();

  constructor(
    private readonly values: Values,
    private readonly accesses: Accesses,
  ) {}

  /** Takes the store at `position` if it is one of a group, and writes the group with its last. */
  takes(block: Block, position: number): boolean {
    const { values, held } = this;
    const node = block[position]!;
    if (node.kind === 'let') this.define(node);
    else if (node.kind !== 'store' && this.definitions.size) this.definitions.clear();
    if (node.kind !== 'store' || values.masks.current || !values.context.enabled('strided'))
      return false;
    if (held.size === 0) this.group = this.groupFrom(block, position, node);
    if (!this.group.includes(node)) return false;
    held.set(node, values.builder.share('part', values.vector(node.value)));
    if (held.size === this.group.length) {
      this.write(this.group.map((store) => held.get(store)!));
      held.clear();
    }
    return true;
  }

  private define({ variable, value }: StatementOf<'let'>): void {
    if (isIndexType(variable.type)) this.definitions.set(variable, value);
  }

  private write(parts: readonly Expression[]): void {
    const { builder, lanes } = this.values;
    const start = this.accesses.firstOf(this.group[0]!.address);
    parts.forEach((_, chunk) => {
      const places = Array.from({ length: lanes }, (_, lane) => chunk * lanes + lane);
      const laneOf = (place: number): number => Math.floor(place / parts.length);
      const vector = parts.reduce((merged, part, at) => {
        const kept = (place: number, lane: number): number => (at === 1 ? laneOf(place) : lane);
        const picks = places.map((place, lane) =>
          place % parts.length === at ? lanes + laneOf(place) : kept(place, lane),
        );
        return shuffle(merged, part, picks);
      });
      builder.store({ ...start, skip: chunk * lanes }, vector);
    });
  }

  /** Only `let`s may stand between the stores, and nothing there may read what they write. */
  private groupFrom(block: Block, position: number, first: Store): Store[] {
    const count = this.accesses.stepOf(first.address);
    if (count === VARYING || count < 2 || count > MOST_PARTS) return [];
    const { memory } = first.address;
    const mayAlias = (node: Expression): boolean =>
      node.kind === 'load' && typeKey(node.address.memory.element) === typeKey(memory.element);
    const found = new Map<number, Store>();
    let base: string | undefined;
    for (let at = position; at < block.length; at++) {
      const node = block[at]!;
      if (node.kind === 'let') this.define(node);
      if (at > position && expressionsOf(node).some((root) => someExpression(root, mayAlias)))
        break;
      if (node.kind === 'let') continue;
      if (node.kind !== 'store' || node.address.memory !== memory) break;
      const { key, offset } = this.placeOf(node);
      if (key !== (base ??= key) || found.has(offset)) break;
      if (found.set(offset, node).size === count) break;
    }
    const lowest = Math.min(...found.keys());
    const group = Array.from({ length: count }, (_, part) => found.get(lowest + part));
    return group.every((store) => store !== undefined) ? group : [];
  }

  /** Two stores with one `key` are as many scalars apart as their `offset`s. */
  private placeOf({ address }: Store): { key: string; offset: number } {
    const { stored, byteOffset, terms } = resolveAddress(address);
    let bytes = byteOffset;
    const keys = terms.map(({ index, stride }) => {
      let rest = index;
      for (let steps = 0; steps < LONGEST_TRACE; steps++) {
        const definition = rest.kind === 'read' ? this.definitions.get(rest.variable) : undefined;
        if (definition && !hasLoad(definition)) {
          rest = definition;
        } else if (rest.kind === 'binary' && rest.op === 'add' && rest.right.kind === 'constant') {
          bytes += stride * (Number(rest.right.value) | 0);
          rest = rest.left;
        } else break;
      }
      if (rest.kind !== 'constant') return `${stride}*${this.terms.numberOf(this.terms.of(rest))}`;
      bytes += stride * Number(rest.value);
      return '';
    });
    return {
      key: `${stored} ${keys.filter(Boolean).join()}`,
      offset: bytes / SCALAR_BYTES[stored],
    };
  }
}

function hasLoad(root: Expression): boolean {
  return someExpression(root, ({ kind }) => kind === 'load');
}
