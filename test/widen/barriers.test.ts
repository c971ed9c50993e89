import { expect, test } from 'vitest';
import { checkBarriers } from '../../packages/compiler/analysis/barriers.ts';
import { compile, kernelOf } from './compile.ts';

test.each([
  'if (l < 4) barrier();',
  'if (localId.y === 0) barrier();',
  'if (xs[i] > 0) { barrier(); } else { barrier(); }',
  'if (i >= n) return; barrier();',
  'for (let k = l; k < n; k += 4) barrier();',
  'for (let k = 0; k < n; k++) { barrier(); if (xs[i] > k) break; }',
  'for (let k = 0; k < n; k++) { if (xs[i] > k) continue; barrier(); }',
  'for (let k = 0; k < n; k++) { barrier(); if (l === k) return; }',
  'let m = n; if (l === 0) m = 0; if (m > 0) barrier();',
  'let m = 0; while (xs[m] < xs[i]) m++; if (m > 0) barrier();',
  'let m = 0; for (let k = 0; k < n; k++) { if (m > 0) barrier(); m = l; }',
  'if (atomic.add(ints, 0, 1) === 0) barrier();',
  'const own = new Int32Array(4); own[l & 3] = 1; if (own[n] > 0) barrier();',
  'const wait = () => barrier(); l > 0 && wait();',
])('refuses %s', (body) => {
  expect(checkBarriers(kernelOf(body)).map(({ code }) => code)).toContain('TC2001');
});

test.each([
  'if (n > 0) barrier();',
  'if (groupId.x >= n) return; barrier();',
  'if (i - l >= n) return; barrier();',
  'if (ints[groupId.x] > 0) barrier();',
  'barrier(); if (l > 0) return; out[0] = 1;',
  'for (let k = 0; k < n; k++) { barrier(); if (l === k) continue; out[i] = k; }',
  'for (let k = 0; k < l; k++) out[i] += k; barrier();',
  'for (let k = 0; ; k++) { barrier(); if (k === n) { if (l > 0) return; out[0] = 1; break; } }',
  'let m = 0; if (l > 0) { m = 5; out[i] = m; } m = n; if (n > 0) barrier();',
  'const own = new Int32Array(4); own[n & 3] = 1; if (own[n] > 0) barrier();',
  'requireGroupSize(16); if (localId.y === 0) barrier();',
  'barrier(); out[i] = 1; let k = 0; while (ints[k] > 0) k++; out[i] = k;',
])('accepts %s', (body) => {
  expect(compile(body).cpu?.mapping).toBe('group');
});

test.each([
  ['if (l < 4) {\nbarrier();\n}', 'the condition on line 3 can differ between work-items'],
  ['if (l < 4) return;\nbarrier();', 'some work-items can leave early on line 3'],
])('says where the group comes apart in %j', (body, reason) => {
  const [error] = checkBarriers(kernelOf(body));
  expect(error).toMatchObject({ message: expect.stringContaining(reason), span: { line: 4 } });
});

test('reports a barrier once, however often its loop is unrolled', () => {
  const build = () => compile('for (let k = 0; k < 4; k++) if (l > k) barrier();');
  expect(build).toThrow(expect.objectContaining({ code: 'TC2001' }));
});
