import { describe } from 'vitest';
import { describeContract } from './contract/all.ts';
import { TARGETS } from './targets.ts';

describe.each(TARGETS)('$name', describeContract);
