/** The primitives of WebAssembly's binary format. */

/** Bytes, nested freely so that joining pieces copies nothing. */
export type Code = number | readonly Code[];

export function appendCode(bytes: number[], code: Code): void {
  if (typeof code === 'number') bytes.push(code);
  else for (let at = 0; at < code.length; at++) appendCode(bytes, code[at]!);
}

export function flatten(code: Code): number[] {
  const bytes: number[] = [];
  appendCode(bytes, code);
  return bytes;
}

/** LEB128 of a `u32`. */
export function unsigned(value: number): Code {
  return value < 0x80 ? value : [(value & 0x7f) | 0x80, unsigned(value >>> 7)];
}

/** LEB128 of an `i32`. */
export function signed(value: number): Code {
  const low = value & 0x7f;
  return value >= -0x40 && value < 0x40 ? low : [low | 0x80, signed(value >> 7)];
}

/** LEB128 of an `i64`. */
export function signed64(value: bigint): Code {
  const low = Number(value & 0x7fn);
  return value >= -0x40n && value < 0x40n ? low : [low | 0x80, signed64(value >> 7n)];
}

export function list(items: readonly Code[]): Code {
  return [unsigned(items.length), items];
}

export function text(value: string): Code {
  return list([...Buffer.from(value)]);
}

/** Bytes that are already flat, so that a large function or table is never walked again. */
export type Chunks = readonly Uint8Array[];

export function chunk(code: Code): Uint8Array {
  return new Uint8Array(flatten(code));
}

/** `content` after its size in bytes. */
export function sized(content: Chunks): Chunks {
  return [chunk(unsigned(content.reduce((sum, piece) => sum + piece.length, 0))), ...content];
}
