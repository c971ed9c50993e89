/** For back ends that write each `fault` as a call of one function, which keeps their code short. */
import { Builder } from '../ir/builder.ts';
import { int, read } from '../ir/expressions.ts';
import type { Block, Expression, StatementOf, Variable } from '../ir/nodes.ts';
import { someStatement } from '../ir/traverse.ts';
import { I32 } from '../ir/types.ts';
import { recordFault } from '../passes/lower-faults.ts';

/** Besides its parameters, `body` uses the `faults` memory and the `faultRecord` input. */
export interface FaultRecorder {
  readonly params: readonly Variable[];
  readonly body: Block;
}

const PARAMETERS = ['site', 'index', 'length', 'x', 'y', 'z'];

/** Nothing, if `kernelBody` cannot fault. */
export function faultRecorderFor(kernelBody: Block): FaultRecorder | undefined {
  if (!someStatement(kernelBody, (node) => node.kind === 'fault')) return undefined;
  const params = PARAMETERS.map((name) => ({ name: `fault_${name}`, type: I32 }));
  const builder = new Builder();
  recordFault(builder, read(params[0]!), params.slice(1).map(read));
  return { params, body: builder.statements };
}

export function faultArguments(fault: StatementOf<'fault'>): Expression[] {
  return [int(fault.site + 1), fault.index, fault.length, ...fault.workItem];
}
