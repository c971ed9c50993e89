import { expect, test } from 'vitest';
import { analyseFiles } from './analyse.ts';
import { mutants } from './mutants.ts';

test('mutated kernels give valid IR or a positioned error, and never a crash', () => {
  const outcomes = { compiled: 0, refused: 0 };
  for (const files of mutants(1, 80)) {
    const { diagnostics, kernels } = analyseFiles(files);
    expect(diagnostics.length > 0 || kernels.length > 0, files['main.ts']).toBe(true);
    for (const { span } of diagnostics) expect(files).toHaveProperty([span.file]);
    outcomes[diagnostics.length > 0 ? 'refused' : 'compiled']++;
  }
  expect(Math.min(outcomes.compiled, outcomes.refused)).toBeGreaterThan(10);
});
