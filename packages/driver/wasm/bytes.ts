/**
 * Moving bytes in and out of shared memory. There, `TypedArray.set` and `fill` go a byte at a time
 * unless both sides are aligned alike, whereas `Buffer.fill` with an array is always `memcpy`.
 */

/** Below this, making a `Buffer` costs more than it saves. */
const SMALL_BYTES = 512;
/** `Buffer.fill` takes lengths of 32 bits. */
const PIECE_BYTES = 2 ** 30;

function asBuffer(bytes: Uint8Array, start: number, length: number): Buffer {
  return Buffer.from(
    bytes.buffer,
    bytes.byteOffset + start,
    Math.min(length, bytes.length - start),
  );
}

/** `to` and `from` are equally long. */
export function copyBytes(to: Uint8Array, from: Uint8Array): void {
  if (from.length < SMALL_BYTES) return to.set(from);
  for (let start = 0; start < from.length; start += PIECE_BYTES)
    asBuffer(to, start, PIECE_BYTES).fill(from.subarray(start, start + PIECE_BYTES));
}

export function fillBytes(to: Uint8Array, pattern: Uint8Array): void {
  const piece = Math.ceil(PIECE_BYTES / pattern.length) * pattern.length;
  for (let start = 0; start < to.length; start += piece) asBuffer(to, start, piece).fill(pattern);
}
