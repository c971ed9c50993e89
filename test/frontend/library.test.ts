import { expect, test } from 'vitest';
import type { Routine } from '../../packages/compiler/ir/nodes.ts';
import { walkAddresses } from '../../packages/compiler/ir/traverse.ts';
import { valueType, type ValueKind } from '../../packages/compiler/ir/types.ts';
import { createLibrary } from '../../packages/transformer/frontend/index.ts';
import { loadRoutine, storeRoutine } from '../../packages/transformer/frontend/stored-routines.ts';

test('the library compiles a routine once, without checks, and names one that it lacks', () => {
  const routine = createLibrary().routine('sin', ['f32']);
  expect(createLibrary().routine('sin', ['f32'])).toBe(routine);
  const spans: unknown[] = [];
  walkAddresses(routine.body, ({ span }) => spans.push(span));
  expect(new Set(spans)).toEqual(new Set([undefined]));
  expect(() => createLibrary().routine('nothing', ['f32'])).toThrow("no routine 'nothing'");
});

/** All of a routine but its positions, with the identity of what the IR knows by identity. */
function spelt(routine: Routine) {
  const named = new Map<object, number>();
  return JSON.stringify(routine, (key, value) => {
    if (key === 'span' || value === undefined) return undefined;
    if (typeof value !== 'object') return `${typeof value} ${Object.is(value, -0) ? '-0' : value}`;
    if ('lanes' in value) return `${value.scalar} ${value === valueType(value.scalar)}`;
    if (!('name' in value) || value.kind === 'call') return value;
    if (!named.has(value)) named.set(value, named.size);
    return { ...value, number: named.get(value) };
  });
}

test('a stored routine is read back as it was', () => {
  const keys = ['sin f64', 'sin f32', 'pow f32 f32', 'fmod f64 f64', 'ldexp f32 i32', 'logb f32'];
  const routines = keys.map((key) => {
    const [name, ...kinds] = key.split(' ');
    return createLibrary().routine(name!, kinds as ValueKind[]);
  });
  const stored = Buffer.from(keys.map((key, at) => storeRoutine(key, routines[at]!)).join(''));
  const expected = routines.map(spelt);
  expect(keys.map((key) => spelt(loadRoutine(stored, key)!))).toEqual(expected);
  for (const part of ['bigint', 'NaN', 'Infinity', 'table', 'loop'])
    expect(expected.join()).toContain(part);
  expect(loadRoutine(stored, 'sin')).toBeUndefined();
});
