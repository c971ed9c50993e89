/** Expressions as C. Lanes use OpenCL's vector syntax, since no other dialect is widened. */
import { isFloat, isSigned } from '../../../dsl/conversion.ts';
import type { Scalar } from '../../../dsl/data-type.ts';
import { SCALAR_BYTES } from '../../../dsl/layout.ts';
import { nativeSpelling } from '../../builtins/table.ts';
import { unlowered } from '../../errors.ts';
import { resolveAddress, stepInto } from '../../ir/address.ts';
import { binary, constant } from '../../ir/expressions.ts';
import type {
  Address,
  BinaryOp,
  CompareOp,
  Expression,
  ExpressionOf,
  Memory,
  Variable,
} from '../../ir/nodes.ts';
import { bitsOf, valueType, type ValueType } from '../../ir/types.ts';
import type { Namer } from '../namer.ts';
import type { Input, Survey } from '../survey.ts';
import type { Dialect } from './dialect.ts';
import { literal } from './literals.ts';
import {
  apply,
  atLeast,
  cast,
  conditional,
  infix,
  LEVEL,
  prefix,
  tight,
  type Operator,
  type Text,
} from './text.ts';
import type { TypeWriter } from './types.ts';

export const OPERATORS: Partial<Record<BinaryOp, Operator>> = {
  add: '+',
  sub: '-',
  mul: '*',
  div: '/',
  rawDiv: '/',
  rawRem: '%',
  and: '&',
  or: '|',
  xor: '^',
  shl: '<<',
  shr: '>>',
};
const LOGICAL: Partial<Record<BinaryOp, Operator>> = { and: '&&', or: '||', xor: '!=' };
const COMPARISONS: Record<CompareOp, Operator> = {
  eq: '==',
  ne: '!=',
  lt: '<',
  le: '<=',
  gt: '>',
  ge: '>=',
};

/** Signed overflow is undefined in C, so these are computed as unsigned. */
export function mayOverflow({ op, type, exact }: ExpressionOf<'binary'>): boolean {
  const wraps = op === 'shl' || (!exact && (op === 'add' || op === 'sub' || op === 'mul'));
  return wraps && isSigned(type.scalar);
}

export class ExpressionWriter {
  private readonly names = new Map<Variable | Memory | Input, Text>();

  constructor(
    readonly dialect: Dialect,
    readonly types: TypeWriter,
    private readonly namer: Namer,
    private readonly survey: Survey,
  ) {}

  name(named: Variable | Memory | Input): Text {
    let name = this.names.get(named);
    if (!name) this.names.set(named, (name = tight(this.namer.fresh(named.name))));
    return name;
  }

  code(node: Expression): string {
    return this.text(node).code;
  }

  private text(node: Expression): Text {
    // Half of all nodes are leaves, which need no more than this.
    const { kind } = node;
    if (kind === 'read') return this.name(node.variable);
    if (kind === 'input') return this.name(this.survey.inputOf(node.slot));
    const { type } = node;
    switch (kind) {
      case 'binary':
        if (!mayOverflow(node)) return this.binary(node, false);
        return this.withSign(type, unsignedOf(type), this.binary(node, true));
      case 'constant': {
        if (type.lanes === 1) return literal(this.dialect, type.scalar, node.value);
        const isMask = type.scalar === 'boolean';
        return this.vector(type, [
          isMask ? tight(node.value ? '-1' : '0') : literal(this.dialect, type.scalar, node.value),
        ]);
      }
      case 'id':
        return unlowered(node);
      case 'thread':
        return cast('int', tight(this.dialect.thread(node.id, node.axis)));
      case 'load':
        return this.load(node);
      case 'unary': {
        if (node.op === 'neg' && isSigned(type.scalar))
          return this.withSign(type, unsignedOf(type), this.unsigned(node));
        const inverse = type.scalar === 'boolean' && type.lanes === 1 ? '!' : '~';
        return prefix(node.op === 'neg' ? '-' : inverse, this.text(node.operand));
      }
      case 'compare': {
        const result = infix(COMPARISONS[node.op], this.text(node.left), this.text(node.right));
        const hasWideMask = type.lanes > 1 && bitsOf(node.left.type.scalar) === 64;
        return hasWideMask ? apply(`convert_int${type.lanes}`, result) : result;
      }
      case 'select': {
        const mask = this.text(node.condition);
        const needsWideMask = node.condition.type.lanes > 1 && bitsOf(type.scalar) === 64;
        return conditional(
          needsWideMask ? apply(`convert_long${type.lanes}`, mask) : mask,
          this.text(node.whenTrue),
          this.text(node.whenFalse),
        );
      }
      case 'convert':
        return this.convert(type, node.operand);
      case 'bitcast':
        if (!isFloat(type.scalar) && !isFloat(node.operand.type.scalar))
          return this.convert(type, node.operand);
        return tight(this.dialect.bitcast(type, node.operand.type, this.code(node.operand)));
      case 'call': {
        const name = nativeSpelling(node.name, this.dialect.target, node.args[0]!.type.scalar);
        return apply(name ?? unlowered(node), ...node.args.map((arg) => this.text(arg)));
      }
      case 'splat':
        return this.vector(type, [this.lane(node.operand)]);
      case 'pack':
        return this.vector(
          type,
          node.args.map((arg) => this.lane(arg)),
        );
      case 'extract': {
        const lane = this.swizzle(node.operand, [node.lane]);
        return type.scalar === 'boolean' ? infix('!=', lane, tight('0')) : lane;
      }
      case 'shuffle':
        return this.shuffle(node);
      case 'reduce':
        return apply(node.op === 'any' ? 'ANY_LANE' : 'ALL_LANES', this.text(node.operand));
    }
  }

  /** The stored scalar, as something to assign to or point at. */
  place({ memory, index, path }: Address): string {
    let code = `${this.name(memory).code}[${this.code(index)}]`;
    let type = memory.element;
    for (const step of path) {
      if (step.kind === 'element') code += `[${this.code(step.index)}]`;
      else if (type.kind === 'vector' || type.kind === 'struct')
        code += `.${this.types.member(type, step.position)}`;
      type = stepInto(type, step);
    }
    return code;
  }

  private pointer(address: Address): string {
    const { skip = 0 } = address;
    return `&${this.place(address)}${skip ? ` ${skip < 0 ? '-' : '+'} ${Math.abs(skip)}` : ''}`;
  }

  store(address: Address, value: Expression): string {
    const { stored } = resolveAddress(address);
    const { lanes } = value.type;
    let text = this.text(value);
    if (stored === 'boolean' && lanes > 1) text = prefix('-', text);
    if (isNarrow(stored)) {
      const narrow = this.dialect.stored[stored];
      text = lanes === 1 ? cast(narrow, text) : apply(`convert_${narrow}${lanes}`, text);
    }
    if (lanes === 1) return `${this.place(address)} = ${text.code}`;
    return `STORE_LANES(${lanes}, ${text.code}, ${this.pointer(address)})`;
  }

  private load({ address, type }: ExpressionOf<'load'>): Text {
    const { stored } = resolveAddress(address);
    let text = tight(
      type.lanes === 1 ? this.place(address) : `vload${type.lanes}(0, ${this.pointer(address)})`,
    );
    if (!isNarrow(stored)) return text;
    text = type.lanes === 1 ? cast('int', text) : apply(`convert_int${type.lanes}`, text);
    return stored === 'boolean' ? infix('!=', text, tight('0')) : text;
  }

  private binary(node: ExpressionOf<'binary'>, asUnsigned: boolean): Text {
    const { op, type } = node;
    const count = op === 'shl' || op === 'shr' ? this.shiftCount(node.right) : node.right;
    const left = asUnsigned ? this.unsigned(node.left) : this.text(node.left);
    const right = asUnsigned ? this.unsigned(count) : this.text(count);
    if (op === 'min' || op === 'max') return apply(op, left, right);
    const operator = (type.scalar === 'boolean' && type.lanes === 1 ? LOGICAL : OPERATORS)[op];
    if (!operator || (op === 'div' && !isFloat(type.scalar))) return unlowered({ kind: op });
    return infix(operator, left, right);
  }

  private shiftCount(count: Expression): Expression {
    const bits = bitsOf(count.type.scalar);
    if (count.kind !== 'constant')
      return this.dialect.wrapsShifts ? count : binary('and', count, bits - 1);
    const value = Number(count.value);
    if (value >= 0 && value < bits) return count;
    return constant(count.type, BigInt(count.value) & BigInt(bits - 1));
  }

  /** A signed expression's bits as unsigned. A chain of wrapping operations stays unsigned throughout. */
  private unsigned(node: Expression): Text {
    const from = node.type;
    const type = unsignedOf(from);
    switch (node.kind) {
      case 'binary':
        if (mayOverflow(node)) return this.binary(node, true);
        break;
      case 'constant':
        if (Number(node.value) >= 0)
          return this.text({ kind: 'constant', type, value: node.value });
        break;
      case 'thread':
        return cast(this.types.value(type), tight(this.dialect.thread(node.id, node.axis)));
      case 'unary':
        if (node.op === 'neg') return prefix('-', this.unsigned(node.operand));
        break;
      case 'convert':
        if (node.operand.type === type) return this.text(node.operand);
        // C's conversion to an unsigned type extends the sign and wraps, so one cast does for two.
        if (type.lanes === 1 && !isFloat(node.operand.type.scalar))
          return cast(this.types.value(type), this.text(node.operand));
        break;
      default:
    }
    return this.withSign(type, from, this.text(node));
  }

  private withSign(to: ValueType, from: ValueType, text: Text): Text {
    return to.lanes === 1
      ? cast(this.types.value(to), text)
      : tight(this.dialect.bitcast(to, from, text.code));
  }

  private convert(to: ValueType, operand: Expression): Text {
    const from = operand.type;
    if (isSigned(from.scalar) && to === unsignedOf(from)) return this.unsigned(operand);
    const text = this.text(operand);
    if (isFloat(from.scalar) && !isFloat(to.scalar))
      return tight(this.dialect.floatToInteger(to, from, text.code));
    const name = this.types.value(to);
    if (to.lanes === 1) return cast(name, text);
    if (from.scalar === 'boolean')
      return to.scalar === 'i32' ? prefix('-', text) : apply(`convert_${name}`, prefix('-', text));
    return isSigned(to.scalar) && from === unsignedOf(to)
      ? this.withSign(to, from, text)
      : apply(`convert_${name}`, text);
  }

  private lane(node: Expression): Text {
    return node.type.scalar === 'boolean'
      ? prefix('-', cast('int', this.text(node)))
      : this.text(node);
  }

  private vector(type: ValueType, parts: readonly Text[]): Text {
    return { code: apply(`(${this.types.value(type)})`, ...parts).code, level: LEVEL.prefix };
  }

  private swizzle(operand: Expression, lanes: readonly number[]): Text {
    const digits = lanes.map((lane) => lane.toString(16)).join('');
    return tight(`${atLeast(LEVEL.postfix, this.text(operand))}.s${digits}`);
  }

  private shuffle({ type, left, right, picks }: ExpressionOf<'shuffle'>): Text {
    const sourceOf = (pick: number): Expression => (pick < type.lanes ? left : right);
    // The longest aligned runs that come from one operand, each as one swizzle.
    const runs = (part: readonly number[]): Text[] => {
      const source = sourceOf(part[0]!);
      if (part.every((pick) => sourceOf(pick) === source))
        return [
          this.swizzle(
            source,
            part.map((pick) => pick % type.lanes),
          ),
        ];
      return [...runs(part.slice(0, part.length / 2)), ...runs(part.slice(part.length / 2))];
    };
    const parts = runs(picks);
    return parts.length === 1 ? parts[0]! : this.vector(type, parts);
  }
}

function isNarrow(stored: Scalar): boolean {
  return SCALAR_BYTES[stored] < 4;
}

function unsignedOf({ scalar, lanes }: ValueType): ValueType {
  return valueType(bitsOf(scalar) === 64 ? 'u64' : 'u32', lanes);
}
