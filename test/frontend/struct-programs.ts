/** Random kernels that alias, replace and change structs in every way, each with its JavaScript twin. */
import { seeded } from '../support/case.ts';

export interface Item {
  a: number;
  v: { b: number };
}

export const DECLARATIONS = 'interface Item { a: i32; v: { b: i32 } }';
export const PARAMETERS = 'ps: Global<Item>, out: Global<i32>, i: i32, j: i32';

/** A body that is both TypeScript and JavaScript. */
export function structProgram(seed: number): string {
  const next = seeded(seed);
  const pick = <T>(items: readonly T[]) => items[Math.floor(next() * items.length)]!;
  let count = 0;
  const block = (outer: string[], indices: string[], length: number, depth: number): string => {
    const names = [...outer];
    const element = () => `ps[${pick(indices)}]`;
    const struct = () => pick([element(), pick(names), pick(names)]);
    const field = () => `${struct()}.${pick(['a', 'v.b'])}`;
    const literal = () => `{ a: ${pick([field(), ++count])}, v: { b: ${++count} } }`;
    const either = () => pick([struct, literal])();
    const value = () =>
      pick([
        struct,
        struct,
        literal,
        () => `(i ? ${either()} : ${either()})`,
        () => `(() => { if (j) return ${either()}; return ${either()}; })()`,
      ])();
    const declare = () => {
      const [name, initial] = [`t${++count}`, value()];
      names.push(name);
      return `const ${name} = ${initial};`;
    };
    const swap = () => {
      const [x, y, held] = [element(), element(), `t${++count}`];
      names.push(held);
      return `const ${held} = ${x}; ${x} = ${y}; ${y} = ${held};`;
    };
    const inner = (more: string[] = []) =>
      `{ ${block(names, [...indices, ...more], 1 + Math.floor(next() * 3), depth + 1)} }`;
    const simple = [
      declare,
      declare,
      swap,
      () => `${element()} = ${value()};`,
      () => `slot = ${value()};`,
      () => `${struct()}.v = ${pick([`${struct()}.v`, `{ b: ${++count} }`])};`,
      () => `${field()} += ${++count};`,
      () => `${field()} += ${++count};`,
      () => `out[0] = (out[0] * 31 + ${field()}) | 0;`,
      () => `out[0] = (out[0] * 31 + ${field()}) | 0;`,
      () => `${pick(['i', 'j'])} = 1 - j;`,
    ];
    const nested = [
      () => `if (${pick(['i', 'j'])}) ${inner()} else ${inner()}`,
      () => `for (let k${depth} = 0; k${depth} < 2; k${depth}++) ${inner([`k${depth}`])}`,
      () => `exit${depth}: { if (j) break exit${depth}; ${inner()} }`,
    ];
    return Array.from({ length }, () => pick(depth < 2 ? [...simple, ...nested] : simple)()).join(
      '\n',
    );
  };
  const start = 'let slot = { a: 1, v: { b: 2 } }; const own = { a: 3, v: { b: 4 } };';
  const end = `out[1] = ${pick(['slot.a', 'own.v.b', 'slot.v.b + own.a', '0'])};`;
  return [start, block(['slot', 'own'], ['0', 'i', 'j'], 3 + Math.floor(next() * 4), 0), end].join(
    '\n',
  );
}
