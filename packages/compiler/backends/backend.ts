import type { Entry } from '../../dsl/format.ts';
import type { Kernel } from '../ir/nodes.ts';

/**
 * Writes a mapped kernel whose checks, prints, divisions and library calls are all lowered. Past a
 * limit of the target, it throws `UnsupportedOnTarget`.
 */
export type Backend = (
  kernel: Kernel,
) => Pick<Entry, 'code' | 'name' | 'slots' | 'packed' | 'localBytes'>;
