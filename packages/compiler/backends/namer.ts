/** Gives each thing a distinct ASCII identifier that stays close to its name in the source. */
export class Namer {
  private readonly names = new Map<object | string, string>();
  private readonly taken = new Set<string>();
  private readonly stems = new Map<string, { readonly text: string; uses: number }>();

  /** A reserved name gets an underscore at its end. */
  constructor(private readonly isReserved: (name: string) => boolean) {}

  /** The same `key` always gets the same name. */
  name(key: object | string, hint: string): string {
    let name = this.names.get(key);
    if (name === undefined) this.names.set(key, (name = this.fresh(hint)));
    return name;
  }

  fresh(hint: string): string {
    let stem = this.stems.get(hint);
    if (!stem) {
      const text = toIdentifier(hint);
      stem = this.stems.get(text) ?? { text, uses: 0 };
      this.stems.set(text, stem).set(hint, stem);
    }
    for (;;) {
      let name = ++stem.uses === 1 ? stem.text : `${stem.text}_${stem.uses}`;
      if (this.isReserved(name)) name += '_';
      if (this.taken.has(name)) continue;
      this.taken.add(name);
      return name;
    }
  }
}

const LONGEST_NAME = 48;
/** C reserves leading underscores, and C++ any two in a row. */
const IDENTIFIER = /^[A-Za-z](_?[A-Za-z0-9])*$/;

export function toIdentifier(hint: string): string {
  if (hint.length <= LONGEST_NAME && IDENTIFIER.test(hint)) return hint;
  const ascii = hint
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .replace(/[^A-Za-z0-9]+/g, '_')
    .slice(0, LONGEST_NAME)
    .replace(/^_|_$/g, '');
  return /^[A-Za-z]/.test(ascii) ? ascii : `v${ascii}`;
}
