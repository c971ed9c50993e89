/** What single runtimes need done differently. docs/runtimes.md describes their faults. */

export interface Quirks {
  /** It vectorises across a group itself, on threads of its own, much as a GPU does. */
  readonly actsAsGpu: boolean;
  /** After a barrier under an `if`, it sends a whole group the way of its first work-item. */
  readonly mishandlesBarriers: boolean;
  /** It lays local arguments over the local memory that a kernel declares, and says nothing. */
  readonly overlaysLocalMemory: boolean;
  /** The wrong answers that the driver can neither avoid nor detect. */
  readonly wrongAnswers: string | undefined;
}

const LLVMPIPE_FAULTS =
  'it can end a loop silently after 65,535 rounds, and in a kernel with many bounds checks or early returns it can give wrong values or a false KernelError';

export function quirksOf(platformName: string, deviceName: string): Quirks {
  const isLlvmpipe = deviceName.includes('llvmpipe');
  return {
    actsAsGpu: isLlvmpipe,
    mishandlesBarriers: platformName.startsWith('Portable Computing Language'),
    overlaysLocalMemory: platformName.startsWith('Clover'),
    wrongAnswers: isLlvmpipe ? LLVMPIPE_FAULTS : undefined,
  };
}
