/** What every back end must do alike. */
import { describe } from 'vitest';
import { useTarget, type Target } from '../targets.ts';
import { testBuffers } from './buffers.ts';
import { testFailures } from './failures.ts';
import { testLaunches } from './launches.ts';
import { testQueues } from './queues.ts';
import { testRecordings } from './recordings.ts';

export function describeContract(target: Target) {
  const opened = useTarget(target);
  describe('buffers', () => testBuffers(opened));
  describe('launches', () => testLaunches(opened));
  describe('queues', () => testQueues(opened));
  describe('failures', () => testFailures(opened));
  describe('recordings', () => testRecordings(opened));
}
