/** Names that no language of the C family lets a variable have. */
const KEYWORDS = new Set(
  `auto break case char const continue default do double else enum extern float for goto if inline
  int long register restrict return short signed sizeof static struct switch typedef union unsigned
  void volatile while bool true false asm typeof defined main linux unix i386 min max printf
  assert errno offsetof`.split(/\s+/),
);

/** Every vendor's headers define macros in capitals, and type names that end in `_t`. */
export function isReservedInC(name: string): boolean {
  return KEYWORDS.has(name) || /^[A-Z][A-Z0-9]+(_|$)|^M_|_t$/.test(name);
}
