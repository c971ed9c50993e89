/** Gives each thing a distinct ASCII identifier that stays close to its name in the source. */
export class Namer {
  private readonly names = new Map<object | string, string>();
  private readonly taken = new Set<string>();
  private readonly suffixes = new Map<string, number>();

  /** A reserved name gets an underscore at its end. */
  constructor(private readonly isReserved: (name: string) => boolean) {}

  /** The same `key` always gets the same name. */
  name(key: object | string, hint: string): string {
    let name = this.names.get(key);
    if (name === undefined) this.names.set(key, (name = this.fresh(hint)));
    return name;
  }

  fresh(hint: string): string {
    const base = toIdentifier(hint);
    const allowed = (name: string): string => (this.isReserved(name) ? `${name}_` : name);
    let name = allowed(base);
    let suffix = this.suffixes.get(base) ?? 1;
    while (this.taken.has(name)) name = allowed(`${base}_${++suffix}`);
    this.suffixes.set(base, suffix);
    this.taken.add(name);
    return name;
  }
}

const LONGEST_NAME = 48;

function toIdentifier(hint: string): string {
  if (hint.length <= LONGEST_NAME && /^[A-Za-z][A-Za-z0-9]*$/.test(hint)) return hint;
  // C reserves leading underscores, and C++ any two in a row.
  const ascii = hint
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .replace(/[^A-Za-z0-9]+/g, '_')
    .slice(0, LONGEST_NAME)
    .replace(/^_|_$/g, '');
  return /^[A-Za-z]/.test(ascii) ? ascii : `v${ascii}`;
}
