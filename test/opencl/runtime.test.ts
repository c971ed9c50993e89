/** `tscompute/opencl` on the real runtimes. */
import { describe } from 'vitest';
import { OCLGRIND, POCL, RUSTICL, useTarget } from '../driver/targets.ts';
import { testEvents } from './runtime/events.ts';
import { testImages } from './runtime/images.ts';
import { testMemory } from './runtime/memory.ts';
import { testPrograms } from './runtime/programs.ts';
import { testQueries } from './runtime/queries.ts';
import { testPoclOnly } from './runtime/pocl-only.ts';

describe.each([POCL, RUSTICL, OCLGRIND])('$name', (target) => {
  const opened = useTarget(target);
  describe('queries', () => testQueries(opened));
  describe('programs', () => testPrograms(opened));
  describe('memory', () => testMemory(opened));
  describe('images', () => testImages(opened));
  describe('events', () => testEvents(opened));
  if (target === POCL) describe('what it alone has', () => testPoclOnly(opened));
});
