/** Stores that together fill whole elements, such as the four parts of a pixel, become vector stores. */
import { typeKey } from '../../../../dsl/data-type.ts';
import { SCALAR_BYTES } from '../../../../dsl/layout.ts';
import { VARYING } from '../../../analysis/stride.ts';
import { Terms } from '../../../analysis/terms.ts';
import { resolveAddress } from '../../../ir/address.ts';
import { shuffle } from '../../../ir/expressions.ts';
import type { Block, Expression, Statement, StatementOf, Variable } from '../../../ir/nodes.ts';
import { expressionsOf, someExpression } from '../../../ir/traverse.ts';
import type { Accesses } from './memory.ts';
import type { Values } from './values.ts';

type Store = StatementOf<'store'>;

/** Each vector that is stored takes a shuffle for each part, so longer elements are scattered. */
const MOST_PARTS = 4;

export class Interleaver {
  private readonly terms = new Terms();
  /** The stores of the group that is being collected, by their place in the element. */
  private group: readonly Store[] = [];
  private readonly held = new Map<Statement, Expression>();

  constructor(
    private readonly values: Values,
    private readonly accesses: Accesses,
  ) {}

  /** Takes the store at `position` if it is one of a group, and writes the group with its last. */
  takes(block: Block, position: number): boolean {
    const { values, held } = this;
    const node = block[position]!;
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
    const definitions = new Map<Variable, Expression>();
    const found = new Map<number, Store>();
    let base: string | undefined;
    for (const [at, node] of block.entries()) {
      if (node.kind === 'let') definitions.set(node.variable, node.value);
      // An earlier definition may no longer hold after anything that could assign.
      else if (at < position && node.kind !== 'store') definitions.clear();
      if (at < position) continue;
      if (at > position && expressionsOf(node).some((root) => someExpression(root, mayAlias)))
        break;
      if (node.kind === 'let') continue;
      if (node.kind !== 'store' || node.address.memory !== memory) break;
      const { key, offset } = this.placeOf(node, definitions);
      if (key !== (base ??= key) || found.has(offset)) break;
      if (found.set(offset, node).size === count) break;
    }
    const lowest = Math.min(...found.keys());
    const group = Array.from({ length: count }, (_, part) => found.get(lowest + part));
    return group.every((store) => store !== undefined) ? group : [];
  }

  /** Two stores with one `key` are as many scalars apart as their `offset`s. */
  private placeOf(
    { address }: Store,
    definitions: ReadonlyMap<Variable, Expression>,
  ): { key: string; offset: number } {
    const { stored, byteOffset, terms } = resolveAddress(address);
    let bytes = byteOffset;
    const keys = terms.map(({ index, stride }) => {
      for (let rest = index; ;) {
        if (
          rest.kind === 'read' &&
          definitions.has(rest.variable) &&
          !hasLoad(definitions.get(rest.variable)!)
        ) {
          rest = definitions.get(rest.variable)!;
        } else if (rest.kind === 'binary' && rest.op === 'add' && rest.right.kind === 'constant') {
          bytes += stride * (Number(rest.right.value) | 0);
          rest = rest.left;
        } else {
          if (rest.kind === 'constant') bytes += stride * Number(rest.value);
          return rest.kind === 'constant'
            ? ''
            : `${stride}*${this.terms.numberOf(this.terms.of(rest))}`;
        }
      }
    });
    return { key: `${stored} ${keys.join('')}`, offset: bytes / SCALAR_BYTES[stored] };
  }
}

function hasLoad(root: Expression): boolean {
  return someExpression(root, ({ kind }) => kind === 'load');
}
