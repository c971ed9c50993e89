/** Cuts vectors that are wider than a back end takes into several, which a processor runs side by side. */
import { indicesOf, mapIndices } from '../../ir/address.ts';
import type { Builder } from '../../ir/builder.ts';
import { binary, extract, pack, read, reduce, shuffle, splat } from '../../ir/expressions.ts';
import { expandStatements } from '../../ir/hoist.ts';
import type { Address, Block, Expression, ExpressionOf, Variable } from '../../ir/nodes.ts';
import { mapExpressions, mapOperands, operandsOf } from '../../ir/traverse.ts';
import { valueType, type ValueType } from '../../ir/types.ts';

export function splitLanes(body: Block, width: number): Block {
  const pieces = new Map<Variable, Variable[]>();
  const narrow = ({ scalar }: ValueType): ValueType => valueType(scalar, width);
  const each = <T>({ lanes }: ValueType, make: (part: number) => T): T[] =>
    Array.from({ length: lanes / width }, (_, part) => make(part));
  let b: Builder;

  function piecesOf(variable: Variable): Variable[] {
    if (!pieces.has(variable))
      pieces.set(
        variable,
        each(variable.type, () => ({ ...variable, type: narrow(variable.type) })),
      );
    return pieces.get(variable)!;
  }

  /** An expression that is narrow itself, but may look at wide ones. */
  function whole(node: Expression): Expression {
    const looksAtLanes = node.kind === 'extract' || node.kind === 'reduce';
    if (!looksAtLanes || node.operand.type.lanes <= width) return mapOperands(node, whole);
    const parts = split(node.operand);
    if (node.kind === 'extract')
      return extract(parts[Math.floor(node.lane / width)]!, node.lane % width);
    return reduce(
      node.op,
      parts.reduce((left, right) => binary(node.op === 'any' ? 'or' : 'and', left, right)),
    );
  }

  /** What each part sees of an operand. One without lanes is computed once. */
  function operand(node: Expression): (part: number) => Expression {
    const parts = node.type.lanes > 1 ? split(node) : [b.share('common', whole(node))];
    return (part) => parts[part] ?? parts[0]!;
  }

  function addresses(address: Address, type: ValueType): Address[] {
    const indices = indicesOf(address).map(operand);
    const isContiguous = indicesOf(address).every((index) => index.type.lanes === 1);
    return each(type, (part) => {
      let next = 0;
      const own = mapIndices(address, () => indices[next++]!(part));
      return isContiguous ? { ...own, skip: (address.skip ?? 0) + part * width } : own;
    });
  }

  function shuffled({ left, right, picks, type }: ExpressionOf<'shuffle'>): Expression[] {
    const sources = [...split(left), ...split(right)].map((part) => b.share('shuffled', part));
    return each(type, (part) => {
      const own = picks.slice(part * width, (part + 1) * width);
      const [first, ...others] = new Set(own.map((pick) => Math.floor(pick / width)));
      let places = own.map((pick) => pick % width);
      let result = sources[first!]!;
      for (const source of others.length ? others : [first!]) {
        const from = (pick: number, lane: number): number =>
          Math.floor(pick / width) === source ? width + (pick % width) : places[lane]!;
        result = shuffle(result, sources[source]!, own.map(from));
        places = own.map((_, lane) => lane);
      }
      return result;
    });
  }

  function split(node: Expression): Expression[] {
    const type = narrow(node.type);
    switch (node.kind) {
      case 'read':
        return piecesOf(node.variable).map(read);
      case 'load':
        return addresses(node.address, node.type).map((address) => ({ ...node, type, address }));
      case 'splat': {
        const value = b.share('common', splat(whole(node.operand), width));
        return each(node.type, () => value);
      }
      case 'pack':
        return each(node.type, (part) =>
          pack(node.args.slice(part * width, (part + 1) * width).map(whole)),
        );
      case 'shuffle':
        return shuffled(node);
      default: {
        const operands = operandsOf(node).map(operand);
        return each(node.type, (part) => {
          let next = 0;
          return { ...mapOperands(node, () => operands[next++]!(part)), type };
        });
      }
    }
  }

  return expandStatements(body, (node, builder) => {
    b = builder;
    const isWide = 'value' in node && node.value.type.lanes > width;
    if (!isWide) return b.emit(mapExpressions(node, whole));
    // One part may read what another writes, so all are computed first.
    const values = split(node.value).map((value) =>
      node.kind === 'let' ? value : b.bind('part', value),
    );
    if (node.kind !== 'store')
      return piecesOf(node.variable).forEach((variable, part) =>
        b.emit({ ...node, variable, value: values[part]! }),
      );
    addresses(node.address, node.value.type)
      .map((address) => mapIndices(address, (index) => b.share('index', index)))
      .forEach((address, part) => b.store(address, values[part]!));
  });
}
