import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';
import * as opcodes from '../../packages/compiler/backends/spirv/opcodes.ts';
import { locate, requires } from '../support/availability.ts';

interface Grammar {
  instructions: { opname: string; opcode: number }[];
  operand_kinds: { kind: string; enumerants: { enumerant: string; value: number | string }[] }[];
}

function grammar(name: string): Grammar {
  return JSON.parse(readFileSync(join(locate('spirv-headers')!, `${name}.grammar.json`), 'utf8'));
}

function official(group: string): Record<string, number> {
  if (group === 'Op' || group === 'OpenCLStd') {
    const { instructions } = grammar(group === 'Op' ? 'spirv.core' : 'extinst.opencl.std.100');
    return Object.fromEntries(instructions.map((it) => [it.opname.replace(/^Op/, ''), it.opcode]));
  }
  const { enumerants } = grammar('spirv.core').operand_kinds.find(({ kind }) => kind === group)!;
  return Object.fromEntries(enumerants.map((it) => [it.enumerant, Number(it.value)]));
}

test.for(Object.entries(opcodes))(
  '%s has the numbers of the specification',
  ([group, ours], context) => {
    requires(context, 'spirv-headers');
    context.expect(official(group)).toMatchObject(ours);
  },
);
