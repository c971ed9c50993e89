import type { Scalar } from '../../../dsl/data-type.ts';
import type { Position } from '../../../dsl/format.ts';
import { SCALAR_BYTES } from '../../../dsl/layout.ts';
import { nativeSpelling } from '../../builtins/table.ts';
import { unlowered } from '../../errors.ts';
import { resolveAddress } from '../../ir/address.ts';
import type { Address, CompareOp, Expression } from '../../ir/nodes.ts';
import { binary, bitcast, convert, fit, literal } from './numbers.ts';
import type { Script } from './script.ts';

const COMPARISONS: Readonly<Record<CompareOp, string>> = {
  eq: '===',
  ne: '!==',
  lt: '<',
  le: '<=',
  gt: '>',
  ge: '>=',
};

/** The parts of a call to `JsMemory`. */
export interface Access {
  readonly memory: string;
  readonly stored: Scalar;
  readonly index: string;
  readonly place: number;
}

/** `at` is the statement's position, for an address that has none of its own. */
export function access(script: Script, address: Address, at: Position): Access {
  const { stored, byteOffset, terms } = resolveAddress(address);
  const size = SCALAR_BYTES[stored];
  const summands = terms.map(({ index, stride }) => {
    const text = expression(script, index, at);
    return stride === size ? text : `${text} * ${stride / size}`;
  });
  if (byteOffset > 0) summands.push(`${byteOffset / size}`);
  return {
    memory: script.namer.name(address.memory, address.memory.name),
    stored,
    index: summands.join(' + '),
    place: script.place(address.span ?? at),
  };
}

/** Text that is safe as an operand. */
export function expression(script: Script, node: Expression, at: Position): string {
  const print = (operand: Expression): string => expression(script, operand, at);
  const kind = node.type.scalar;
  switch (node.kind) {
    case 'constant':
      return literal(node.value);
    case 'read':
      return script.namer.name(node.variable, node.variable.name);
    case 'input':
      return script.namer.name(script.survey.inputOf(node.slot), node.name);
    case 'thread': {
      // Work-items hold the indices that the source knows, for the sake of the debugger.
      const axis = 'xyz'[node.axis]!;
      const id = `${node.id}Id.${axis}`;
      return node.id === 'global' ? fit('i32', `${id} - launch.offset.${axis}`) : id;
    }
    case 'load': {
      const { memory, stored, index, place } = access(script, node.address, at);
      return `${memory}.load('${stored}', ${index}, ${place})`;
    }
    case 'unary':
      if (kind === 'boolean') return `!${print(node.operand)}`;
      return fit(kind, `${node.op === 'neg' ? '-' : '~'}${print(node.operand)}`);
    case 'binary':
      return binary(script, node.op, kind, print(node.left), print(node.right));
    case 'compare':
      return `(${print(node.left)} ${COMPARISONS[node.op]} ${print(node.right)})`;
    case 'select':
      return `(${print(node.condition)} ? ${print(node.whenTrue)} : ${print(node.whenFalse)})`;
    case 'convert':
      return convert(script, node.operand.type.scalar, kind, print(node.operand));
    case 'bitcast':
      return bitcast(script, node.operand.type.scalar, kind, print(node.operand));
    case 'call': {
      const text =
        nativeSpelling(node.name, 'js', node.args[0]!.type.scalar) ??
        unlowered({ kind: `call of ${node.name}` });
      return fit(kind, `${script.helper(node.name, text)}(${node.args.map(print).join(', ')})`);
    }
    default:
      return unlowered(node);
  }
}
