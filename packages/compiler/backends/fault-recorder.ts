/** For back ends that write each `fault` as a call of one function, which keeps their code short. */
import { Builder } from '../ir/builder.ts';
import { int, read } from '../ir/expressions.ts';
import type { Block, Expression, StatementOf, Variable } from '../ir/nodes.ts';
import { I32 } from '../ir/types.ts';
import { recordFault } from '../passes/lower-faults.ts';

const params = ['site', 'index', 'length', 'x', 'y', 'z'].map((name) => ({
  name: `fault_${name}`,
  type: I32,
}));
const builder = new Builder();
recordFault(builder, read(params[0]!), params.slice(1).map(read));

/** Besides its parameters, `body` uses the `faults` memory and the `faultRecord` input. */
export const FAULT_RECORDER: { readonly params: readonly Variable[]; readonly body: Block } = {
  params,
  body: builder.statements,
};

export function faultArguments(fault: StatementOf<'fault'>): Expression[] {
  return [int(fault.site + 1), fault.index, fault.length, ...fault.workItem];
}
