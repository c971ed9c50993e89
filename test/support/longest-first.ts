/** Starts the longest files first, so that no core waits for one of them at the end. */
import { BaseSequencer, type TestSpecification } from 'vitest/node';

const LONGEST = [
  'test/language.test.ts',
  'test/kernels/devices.test.ts',
  'test/package/readme.test.ts',
  'test/package/projects.test.ts',
  'test/driver/process.test.ts',
  'test/fuzz/fuzz.test.ts',
  'test/spirv/instructions.test.ts',
  'test/frontend/limits.test.ts',
];

function rank({ moduleId }: TestSpecification): number {
  const position = LONGEST.findIndex((file) => moduleId.endsWith(file));
  return position < 0 ? LONGEST.length : position;
}

export class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}
