/** Names that no language of the C family lets a variable have. */
const KEYWORDS = `auto break case char const continue default do double else enum extern float for
  goto if inline int long register restrict return short signed sizeof static struct switch typedef
  union unsigned void volatile while bool true false asm typeof defined main linux unix i386 min max
  printf assert errno offsetof`;

/** Every vendor's headers define macros in capitals, and type names that end in `_t`. */
const VENDORS = /^[A-Z][A-Z0-9]+(_|$)|^M_|_t$/;

/** A test for those names, and for a dialect's own `keywords` and `families`. */
export function reservedInC(keywords: string, ...families: RegExp[]): (name: string) => boolean {
  const words = new Set(`${KEYWORDS} ${keywords}`.split(/\s+/));
  const pattern = new RegExp([VENDORS, ...families].map(({ source }) => source).join('|'));
  return (name) => words.has(name) || pattern.test(name);
}
