import { unlowered } from '../../errors.ts';
import type { Expression } from '../../ir/nodes.ts';
import { binaryParts, unaryParts } from './arithmetic.ts';
import { callParts } from './calls.ts';
import { bitcastParts, convertParts } from './conversions.ts';
import { THREAD_PARAMETERS } from './frame.ts';
import { getLocal } from './instructions.ts';
import {
  constantParts,
  extractLane,
  packParts,
  reduceLanes,
  shuffleParts,
  splatParts,
} from './lanes.ts';
import type { Lowering } from './lowering.ts';
import { compareParts, selectParts } from './masks.ts';
import { loadParts } from './memory.ts';
import { scalarConstant, type Parts } from './registers.ts';

export function lowerExpression(lowering: Lowering, node: Expression): Parts {
  switch (node.kind) {
    case 'constant':
      if (node.type.lanes === 1) return [scalarConstant(node.type.scalar, node.value)];
      return constantParts(lowering, node.type, node.value);
    case 'read':
      return lowering.readParts(node.variable);
    case 'input':
      return [getLocal(lowering.frame.localOf(node.slot))];
    case 'id':
      return unlowered(node);
    case 'thread':
      return node.id === 'global' ? [getLocal(THREAD_PARAMETERS.x + node.axis)] : unlowered(node);
    case 'load':
      return loadParts(lowering, node);
    case 'unary':
      return unaryParts(lowering, node);
    case 'binary':
      return binaryParts(lowering, node);
    case 'compare':
      return compareParts(lowering, node);
    case 'select':
      return selectParts(lowering, node);
    case 'convert':
      return convertParts(lowering, node);
    case 'bitcast':
      return bitcastParts(lowering, node);
    case 'call':
      return callParts(lowering, node);
    case 'splat':
      return splatParts(lowering, node);
    case 'pack':
      return packParts(lowering, node);
    case 'extract':
      return [extractLane(lowering, node)];
    case 'shuffle':
      return shuffleParts(lowering, node);
    case 'reduce':
      return [reduceLanes(lowering, node)];
  }
}
