import { expect, test } from 'vitest';
import { walkAllExpressions } from '../../packages/compiler/ir/traverse.ts';
import { Context } from '../../packages/transformer/frontend/context.ts';
import { analyse } from './analyse.ts';
import { SHAPES } from './growth-shapes.ts';

/** The steps that the evaluator counts in all its runs, and the size of the IR. */
function costOf(text: string) {
  const { work } = Context.prototype;
  let steps = 0;
  Context.prototype.work = function (count) {
    steps += count;
    work.call(this, count);
  };
  try {
    const { kernels, codes } = analyse(text);
    let size = 0;
    for (const { body } of kernels) walkAllExpressions(body, () => size++);
    return { steps, size, codes: [...new Set(codes)] };
  } finally {
    Context.prototype.work = work;
  }
}

const ERRORS: Record<string, string[]> = {
  errors: ['TC1101'],
  'uses of a changed constant': ['TC1008'],
};

test.each(Object.entries(SHAPES))('%s: the cost keeps in step with the input', (name, shape) => {
  // These take several runs, and would pass the limit on runs at 36.
  const size = /^(delay|calls)/.test(name) ? 12 : 32;
  const [small, large] = [costOf(shape(size)), costOf(shape(3 * size))];
  expect(large.codes).toEqual(ERRORS[name] ?? []);
  expect(large.steps).toBeGreaterThan(small.steps);
  expect(large.steps).toBeLessThan(3.5 * small.steps);
  expect(large.size).toBeLessThanOrEqual(3.5 * small.size);
});

test.each(Object.entries(SHAPES).filter(([name]) => name.startsWith('delay line')))(
  '%s: a long one has the types of a short one',
  (_, shape) => {
    const firstType = (size: number) =>
      [...analyse(shape(size)).kernels[0]!.body]
        .flatMap((node) => (node.kind === 'let' && /^a0/.test(node.variable.name) ? node : []))
        .map(({ variable }) => `${variable.name} ${variable.type.scalar}`);
    expect(firstType(2)).not.toEqual([]);
    expect(firstType(10)).toEqual(firstType(2));
  },
);
