/** The primitives of WebAssembly's binary format. */

/** Bytes, one to a character. V8 joins strings without copying, and flattens them in native code. */
export type Code = string;

export const bytes: (...values: number[]) => Code = String.fromCharCode;

/** LEB128 of a `u32`. */
export function unsigned(value: number): Code {
  return value < 0x80 ? bytes(value) : bytes((value & 0x7f) | 0x80) + unsigned(value >>> 7);
}

/** LEB128 of an `i32`. */
export function signed(value: number): Code {
  const low = value & 0x7f;
  return value >= -0x40 && value < 0x40 ? bytes(low) : bytes(low | 0x80) + signed(value >> 7);
}

/** LEB128 of an `i64`. */
export function signed64(value: bigint): Code {
  const low = Number(value & 0x7fn);
  return value >= -0x40n && value < 0x40n ? bytes(low) : bytes(low | 0x80) + signed64(value >> 7n);
}

export function list(items: readonly Code[]): Code {
  return unsigned(items.length) + items.join('');
}

/** `content` after its size in bytes. */
export function sized(content: Code): Code {
  return unsigned(content.length) + content;
}

export function text(value: string): Code {
  return sized(Buffer.from(value).toString('latin1'));
}
