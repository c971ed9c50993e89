/** What depends on what, for a property that passes from each thing to all that depend on it. */
export class Dependents<T extends object> {
  private readonly direct = new Map<T, T[]>();

  add(source: T, dependent: T): void {
    const known = this.direct.get(source);
    if (known) known.push(dependent);
    else this.direct.set(source, [dependent]);
  }

  /** `source` and all that depends on it. Each link is followed once, and then forgotten. */
  takeFrom(source: T): Set<T> {
    const reached = new Set([source]);
    for (const next of reached) {
      for (const dependent of this.direct.get(next) ?? []) reached.add(dependent);
      this.direct.delete(next);
    }
    return reached;
  }
}
