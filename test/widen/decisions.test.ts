/** What the optimiser makes of common shapes of kernel. Their results are tested elsewhere. */
import { describe, expect, test } from 'vitest';
import {
  countChecks,
  versionChecks,
} from '../../packages/compiler/passes/bounds/version-checks.ts';
import { findTallies } from '../../packages/compiler/passes/cpu/own-atomics.ts';
import { compile, pipelineOf } from './compile.ts';

describe('the CPU form', () => {
  test.each([
    'if (i < n) out[i] = xs[i];',
    'if (i < 1 || i >= n - 1) return; out[i] = xs[i - 1] + xs[i + 1];',
    'out[i] = xs[n - 1 - i];',
    'out[i] = xs[clamp(i - 2, 0, n - 1)] + xs[(i + 1) % n];',
    'out[i] = xs[Math.floor(i / n) * n + ((i % n) + 1)];',
    'if (xs[i] > 0) out[i] = 1; else out[i] = 2;',
    'const re = xs[2 * i], im = xs[2 * i + 1]; out[2 * i] = re * im; out[2 * i + 1] = re - im;',
    'let k = 0; while (k < n && xs[k] < xs[i]) k++; out[i] = k;',
    'let s = 0; for (let k = 0; k < n; k++) s += xs[k * n + i]; out[i] = s;',
  ])('has no gather, scatter or loop over lanes for %s', (body) => {
    const { kinds, cpu } = compile(body);
    expect(kinds.filter((kind) => kind !== 'check')).toEqual(['widened']);
    expect(cpu!.code).not.toMatch(/lanes_i32/);
  });

  test('keeps a stride across a barrier', () => {
    const body = 'let at = i; for (let k = 0; k < n; k++) { out[at] = 1; barrier(); at += n; }';
    expect(new Set(compile(body).kinds)).toEqual(new Set(['widened']));
  });

  test('names a gather and its check', () => {
    const { remarks } = compile('const at = ints[i];\nout[i] = Math.sin(xs[at]);');
    expect(remarks.map(({ kind, span }) => `${kind} ${span.line}`).sort()).toEqual([
      'check 4',
      'gather 4',
      'widened 2',
    ]);
  });

  test.each([
    [
      'lane by lane',
      'let s = 0; for (let k = ints[i]; k < ints[i + 1]; k++) s += xs[ints[k]]; out[i] = s;',
    ],
    ['lane by lane', 'let s = 0; for (let k = 0; k < n; k++) s += xs[i * n + k]; out[i] = s;'],
    ['nest more than 64', `${'if (xs[i] > 0) { out[i]++;'.repeat(65)}${'}'.repeat(65)}`],
    [
      'may wait',
      'while (atomic.compareExchange(ints, 0, 0, 1) !== 0); out[0] += 1; atomic.store(ints, 0, 0);',
    ],
    ['private arrays', 'const own = new Float32Array(2000); own[n] = 1; out[i] = own[i];'],
  ])('stays scalar and says "%s"', (reason, body) => {
    const { cpu, remarks } = compile(body);
    expect(cpu).toBeUndefined();
    expect(remarks.find(({ kind }) => kind === 'scalar')?.message).toContain(reason);
  });

  test('is chosen whatever a loop is called', () => {
    const body = (name: string) =>
      `let s = 0; ${name}: for (let k = 0; k < n; k++) s += xs[i * n + k]; out[i] = s;`;
    for (const name of ['lane', 'turn'])
      expect(compile(body(name)).kinds).toEqual(compile(body('sum')).kinds);
  });

  test('is worth its gathers where each element takes some work', () => {
    const body = 'let s = 0; for (let k = 0; k < n; k++) s += Math.exp(xs[i * n + k]); out[i] = s;';
    expect(compile(body).kinds).toEqual(['gather', 'widened']);
  });

  test('copes with an index at the end of thousands of steps', () => {
    const steps = Array.from({ length: 3000 }, (_, k) => `const v${k + 1} = v${k} + n;`);
    const { cpu } = compile(`const v0 = i; ${steps.join(' ')} out[v3000] = 1;`, {
      validate: false,
    });
    expect(cpu?.lanes).toBe(16);
  });

  test('is left out under @scalar', () => {
    expect(compile('out[i] = 1;', {}, '@scalar')).toMatchObject({ kinds: ['scalar'] });
    expect(compile('out[i] = 1;', {}, '@scalar').cpu).toBeUndefined();
  });

  test.each([
    ['atomic.add(ints, i32(xs[i]), 1); out[i] = 1;', ['ints']],
    ['atomic.add(ints, 0, 1); atomic.sub(ints, 1, 1);', ['ints']],
    ['atomic.add(ints, 0, 1); atomic.max(ints, 1, 1);', []],
    ['atomic.add(ints, i, 1); out[i] = ints[i];', []],
    ['for (let k = 0; k < n; k++) { out[i] = ints[i]; atomic.add(ints, i, 1); }', []],
    ['out[i] = atomic.add(ints, 0, 1);', []],
  ])('holds back the atomics of %s on %j', (body, names) => {
    const tallies = findTallies(pipelineOf(body).common().body);
    expect([...tallies.keys()].map(({ name }) => name)).toEqual(names);
  });
});

describe('checks', () => {
  test.each([
    ['if (i < out.length) out[i] = 1;', 0],
    ['if (i <= out.length) out[i] = 1;', 1],
    ['if (n < out.length) out[n] = 1;', 1],
    ['for (let k = 0; k < out.length; k++) out[k] = 1;', 0],
    ['for (let k = 0; k < out.length; k += n) out[k] = 1;', 1],
    ['let k = 0; while (k < out.length) { k++; out[k] = 1; }', 1],
    ['out[n] += 1; out[n] *= 2;', 1],
    ['const t = local<f32>(256); t[n & 255] = 1; t[n & 256] = 2; barrier();', 1],
    [
      'const t = local<f32>(256); for (let s = 128; s > n; s >>= 1) { if (l < s) t[l + s] = 1; barrier(); }',
      0,
    ],
  ])('that cannot be proved in %s number %i', (body, count) => {
    expect(countChecks(pipelineOf(body).common().body)).toBe(count);
  });

  test.each([
    ['let s = 0; for (let k = 0; k < n; k++) s += xs[k * n + i]; out[i] = s;', 0],
    ['for (let k = ints[i]; k < ints[i + 1]; k++) if (xs[k] > 0) return; out[i] = 1;', 0],
    ['const t = local<f32>(64); t[l] = xs[i]; barrier(); out[i] = t[63 - l];', 0],
    ['out[i] = xs[ints[i]];', 1],
  ])('that a GPU makes one by one in %s number %i', (body, count) => {
    expect(countChecks(versionChecks(pipelineOf(body).common()).body)).toBe(count);
  });

  test('leave barriers outside the choice between copies', () => {
    const body = 'const t = local<f32>(64); t[l] = xs[i]; barrier(); out[i] = t[63 - l];';
    const { code } = compile(body).scalar!;
    expect(code.match(/^ *barrier/gm)).toEqual(['  barrier']);
  });
});
