/** The host behaviour of what has a meaning only on a device. */
export function kernelOnly(name: string): never {
  throw new Error(
    `${name} works only inside a kernel. Launch the kernel with queue.enqueue(kernel).`,
  );
}
