/** Checks the rules that nodes.ts states. A failure is a bug of the compiler. */
import { SCALAR_BYTES } from '../../dsl/layout.ts';
import { indicesOf, resolveAddress } from './address.ts';
import type {
  Block,
  Expression,
  Kernel,
  Label,
  Statement,
  StatementOf,
  Variable,
} from './nodes.ts';
import { describeValueType, printStatement } from './print.ts';
import { expressionsOf, walkExpression } from './traverse.ts';
import { accessFits, isWellTyped } from './type-rules.ts';
import { bitsOf, BOOLEAN, I32, isIndexType } from './types.ts';

/** `stage` names what produced the kernel. */
export function validate(kernel: Kernel, stage: string): void {
  new Validator(kernel, stage).block(kernel.body);
}

class Validator {
  private readonly declared = new Set<Variable>();
  private readonly inScope = new Set<Variable>();
  /** The open labels, and whether each can be continued. */
  private readonly labels = new Map<Label, boolean>();

  constructor(
    private readonly kernel: Kernel,
    private readonly stage: string,
  ) {}

  block(block: Block): void {
    const own: Variable[] = [];
    for (const node of block) {
      for (const root of expressionsOf(node))
        walkExpression(root, (inner) => this.expression(inner, node));
      this.statement(node);
      const variable = node.kind === 'let' ? node.variable : node.kind === 'atomic' && node.result;
      if (!variable) continue;
      this.require(!this.declared.has(variable), 'a variable is declared twice', node);
      this.declared.add(variable);
      this.inScope.add(variable);
      own.push(variable);
    }
    for (const variable of own) this.inScope.delete(variable);
  }

  private expression(node: Expression, at: Statement): void {
    if (!isWellTyped(node))
      this.fail(`a ${node.kind} of ${describeValueType(node.type)} is ill-typed`, at);
    if (node.kind === 'read' && !this.inScope.has(node.variable))
      this.fail(`${node.variable.name} is out of scope`, at);
    if (node.kind === 'id') this.require(!this.kernel.mapped, 'a mapped kernel has an id', at);
  }

  private statement(node: Statement): void {
    switch (node.kind) {
      case 'assign':
        this.require(this.inScope.has(node.variable), 'the variable is out of scope', node);
        return this.require(node.variable.type === node.value.type, 'types differ', node);
      case 'let':
        return this.require(node.variable.type === node.value.type, 'types differ', node);
      case 'store':
        this.require(node.address.memory.space !== 'constant', 'the memory is constant', node);
        return this.require(accessFits(node.address, node.value.type), 'types differ', node);
      case 'atomic':
        return this.require(isValidAtomic(node), 'the atomic is ill-formed', node);
      case 'if':
        this.require(node.condition.type === BOOLEAN, 'the condition is no scalar boolean', node);
        this.block(node.then);
        return this.block(node.otherwise);
      case 'loop':
      case 'block':
        this.require(!this.labels.has(node.label), 'the label is already open', node);
        this.labels.set(node.label, node.kind === 'loop');
        this.block(node.body);
        this.labels.set(node.label, false);
        if (node.kind === 'loop') this.block(node.continuing);
        this.labels.delete(node.label);
        return;
      case 'break':
        return this.require(this.labels.has(node.label), 'the label is not open', node);
      case 'continue':
        return this.require(
          this.labels.get(node.label) === true,
          'there is no such loop to continue',
          node,
        );
      case 'assert':
        return this.require(
          node.condition.type === BOOLEAN,
          'the condition is no scalar boolean',
          node,
        );
      case 'check':
        this.require(
          isIndexType(node.index.type) && node.length.type.scalar === 'i32',
          'types differ',
          node,
        );
        this.require(node.site in this.kernel.sites, 'there is no such site', node);
        return this.block(node.onFailure);
      case 'fault':
        this.require(
          expressionsOf(node).every(({ type }) => type === I32),
          'types differ',
          node,
        );
        return this.require(node.site in this.kernel.sites, 'there is no such site', node);
      case 'return':
      case 'barrier':
      case 'fence':
      case 'print':
        return;
    }
  }

  private require(holds: boolean, problem: string, at: Statement): void {
    if (!holds) this.fail(problem, at);
  }

  private fail(problem: string, at: Statement): never {
    const text = printStatement(at).split('\n', 6).join('\n');
    throw new Error(
      `Invalid IR in ${this.kernel.name} after ${this.stage}: ${problem}, in\n${text}`,
    );
  }
}

function isValidAtomic({ op, type, address, args, result }: StatementOf<'atomic'>): boolean {
  const { space } = address.memory;
  return (
    (space === 'global' || space === 'local') &&
    type.lanes === 1 &&
    SCALAR_BYTES[resolveAddress(address).stored] * 8 === bitsOf(type.scalar) &&
    indicesOf(address).every((index) => isIndexType(index.type) && index.type.lanes === 1) &&
    args.length === (op === 'load' ? 0 : op === 'compareExchange' ? 2 : 1) &&
    args.every((arg) => arg.type === type) &&
    (!result || result.type === type)
  );
}
