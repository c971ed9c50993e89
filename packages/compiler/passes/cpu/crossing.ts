/** Carries each item's values across a barrier, from one region's loop over the group to the next. */
import type { Scalar } from '../../../dsl/data-type.ts';
import { SCALAR_BYTES } from '../../../dsl/layout.ts';
import { analyseDivergence, type Divergence } from '../../analysis/divergence.ts';
import { VARYING } from '../../analysis/stride.ts';
import { addressOf } from '../../ir/address.ts';
import { Builder } from '../../ir/builder.ts';
import { binary, constant, convert, int, load, read } from '../../ir/expressions.ts';
import type { Address, Block, Expression, Memory, Statement, Variable } from '../../ir/nodes.ts';
import { assignedVariables } from '../../ir/queries.ts';
import { operandsOf, rewriter, walkStatements } from '../../ir/traverse.ts';
import type { Placement } from './private-arrays.ts';

/** Beyond this many nodes, a load is cheaper than computing a value again. */
const LARGEST_RECIPE = 16;

interface ItemPlace {
  /** The item's position in its group, counting along x first. */
  readonly item: Expression;
  readonly items: Expression;
  /** Its position among the items that run at once. */
  readonly lane: Expression;
}

/** Local memory with room for every item: one buffer for each type, to keep arguments few. */
export class Scratch {
  private readonly buffers = new Map<Scalar, { memory: Memory; slot: { bytesPerItem: number } }>();

  constructor(private readonly place: ItemPlace) {}

  reserve(scalar: Scalar, length: number): Placement {
    if (!this.buffers.has(scalar)) {
      const slot = { kind: 'scratch' as const, id: this.buffers.size, bytesPerItem: 0 };
      const name = `kept_${scalar}`;
      const element = { kind: 'scalar' as const, scalar };
      const memory: Memory = { kind: 'passed', space: 'local', name, element, slot };
      this.buffers.set(scalar, { memory, slot });
    }
    const { memory, slot } = this.buffers.get(scalar)!;
    const first = slot.bytesPerItem / SCALAR_BYTES[scalar];
    slot.bytesPerItem += length * SCALAR_BYTES[scalar];
    const { item, items } = this.place;
    return (index) =>
      addressOf(memory, binary('add', binary('mul', binary('add', index, first), items), item));
  }
}

/**
 * A value that is the same for the whole group is kept once, in a variable of the thread. One that
 * follows from the item's indices is computed again. The rest are kept in scratch memory.
 */
export class Crossing {
  /** Declares the thread's variables. */
  readonly declarations = new Builder();
  private readonly common = new Map<Variable, Variable>();
  private readonly kept = new Map<Variable, Address>();
  private readonly recipes: ReadonlyMap<Variable, Expression>;
  private row: Divergence | undefined;

  constructor(
    private readonly group: Divergence,
    private readonly place: ItemPlace,
    private readonly scratch: Scratch,
    recompute: boolean,
  ) {
    this.recipes = recompute ? findRecipes(group.body) : new Map();
  }

  save(variable: Variable): Statement[] {
    if (this.recipes.has(variable)) return [];
    const value = read(variable);
    return this.group.strideOf(value) === 0
      ? [{ kind: 'assign', variable: this.commonOf(variable), value }]
      : [{ kind: 'store', address: this.addressOf(variable), value }];
  }

  /** The variable's value at the start of a region. `before` runs before the region's first item. */
  restore(variable: Variable, before: Builder): Expression {
    const recipe = this.recipes.get(variable);
    if (recipe) return recipe;
    // The first item to finish the region already saves the next value.
    if (this.group.strideOf(read(variable)) === 0)
      return before.bind(variable.name, read(this.commonOf(variable)));
    const address = this.addressOf(variable);
    this.row ??= analyseDivergence(this.group.body, {
      id: ({ id, axis }) => (id !== 'group' && axis === 0 ? 1 : 0),
    });
    const stride = this.row.strideOf(read(variable));
    if (stride === VARYING) return load(address);
    // Starting from the first lane's value lets widening see the stride again.
    const { lane } = this.place;
    const first = load({ ...address, index: binary('sub', address.index, lane) });
    if (stride === 0) return first;
    return binary('add', first, convert(variable.type.scalar, binary('mul', lane, stride)));
  }

  private commonOf(variable: Variable): Variable {
    if (!this.common.has(variable))
      this.common.set(
        variable,
        this.declarations.declare(variable.name, constant(variable.type, 0)),
      );
    return this.common.get(variable)!;
  }

  private addressOf(variable: Variable): Address {
    if (!this.kept.has(variable))
      this.kept.set(variable, this.scratch.reserve(variable.type.scalar, 1)(int(0)));
    return this.kept.get(variable)!;
  }
}

function findRecipes(body: Block): Map<Variable, Expression> {
  const assigned = assignedVariables(body);
  const recipes = new Map<Variable, Expression>();
  const expand = rewriter((part) => (part.kind === 'read' && recipes.get(part.variable)) || part);
  walkStatements(body, (node) => {
    if (node.kind !== 'let' || assigned.has(node.variable)) return;
    const recipe = expand(node.value);
    if (priceOf(recipe) <= LARGEST_RECIPE) recipes.set(node.variable, recipe);
  });
  return recipes;
}

function priceOf(node: Expression): number {
  const divides = node.kind === 'binary' && (node.op === 'rawDiv' || node.op === 'rawRem');
  if (node.kind === 'read' || node.kind === 'load' || node.kind === 'call') return Infinity;
  if (divides && node.right.kind !== 'constant') return Infinity;
  return operandsOf(node).reduce((sum, operand) => sum + priceOf(operand), 1);
}
