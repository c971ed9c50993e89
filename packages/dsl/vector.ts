/** The shape that all vector types share. */
import { convertOnHost } from './conversion.ts';
import type { ElementType, NumericScalar, VectorWidth } from './data-type.ts';

type Letter<N> = 'x' | 'y' | (N extends 2 ? never : 'z') | (N extends 2 | 3 ? never : 'w');
interface Digits {
  2: '0' | '1';
  3: Digits[2] | '2';
  4: Digits[3] | '3';
  8: Digits[4] | '4' | '5' | '6' | '7';
  16: Digits[8] | '8' | '9' | 'a' | 'b' | 'c' | 'd' | 'e' | 'f';
}
type Half<T, N> = N extends 2 ? T : Vector<T, N extends 16 ? 8 : N extends 8 ? 4 : 2>;
type Swizzles<T, L extends string> = { readonly [K in L]: T } & {
  readonly [K in `${L}${L}`]: Vector<T, 2>;
} & { readonly [K in `${L}${L}${L}`]: Vector<T, 3> } & {
  readonly [K in `${L}${L}${L}${L}`]: Vector<T, 4>;
};

export interface VectorParts<T, N extends VectorWidth> {
  readonly '~lanes': [T, N];
  readonly lo: N extends 3 ? never : Half<T, N>;
  readonly hi: N extends 3 ? never : Half<T, N>;
  readonly even: N extends 3 ? never : Half<T, N>;
  readonly odd: N extends 3 ? never : Half<T, N>;
}

/**
 * An immutable vector. It is a number to tsc, so that `a * b + 1` is legal; wrapping the result,
 * as in `f32x4(a * b + 1)`, gives tsc the vector back.
 */
export type Vector<T, N extends VectorWidth> = (T extends bigint ? bigint : number) &
  VectorParts<T, N> &
  Swizzles<T, Letter<N>> & { readonly [K in `s${Digits[N]}`]: T };

export interface VectorType<T, N extends VectorWidth> extends ElementType<Vector<T, N>> {
  /** Joins scalars and vectors, converting each component. One scalar fills every component. */
  (...parts: (number | bigint | boolean)[]): Vector<T, N>;
}

/** The components that a property such as `xy`, `s3` or `hi` selects, if it is a swizzle. */
export function swizzle(property: string, width: number): number[] | undefined {
  const all = Array.from({ length: width }, (_, component) => component);
  let picked: number[] | undefined;
  if (/^[xyzw]{1,4}$/.test(property))
    picked = [...property].map((letter) => 'xyzw'.indexOf(letter));
  else if (/^s[0-9a-f]$/.test(property)) picked = [parseInt(property.slice(1), 16)];
  else if (width === 3) return undefined;
  else if (property === 'lo') picked = all.slice(0, width / 2);
  else if (property === 'hi') picked = all.slice(width / 2);
  else if (property === 'even') picked = all.filter((component) => component % 2 === 0);
  else if (property === 'odd') picked = all.filter((component) => component % 2 === 1);
  return picked?.every((component) => component < width) ? picked : undefined;
}

export type Component = number | bigint;

/** On the host a vector is a frozen array with swizzles, so a launch takes it as a tuple. */
export function hostVector(components: readonly Component[]): readonly Component[] {
  return new Proxy(Object.freeze([...components]), {
    get(target, property): unknown {
      if (property === Symbol.toPrimitive) return refuseArithmetic;
      const picked = typeof property === 'string' && swizzle(property, target.length);
      if (!picked) return Reflect.get(target, property);
      const values = picked.map((component) => target[component]!);
      return values.length === 1 ? values[0] : hostVector(values);
    },
  });
}

function refuseArithmetic(this: readonly Component[], hint: string): string {
  if (hint === 'string') return this.join(',');
  throw new TypeError(
    'Operators work on vectors only inside a kernel. On the host, use the components.',
  );
}

export function vectorType<T, N extends VectorWidth>(
  scalar: NumericScalar,
  width: N,
): VectorType<T, N> {
  const build = (...parts: (number | bigint | boolean)[]): Vector<T, N> => {
    const given = parts.flat().map((part) => convertOnHost(scalar, part));
    if (given.length !== 1 && given.length !== width) {
      throw new TypeError(
        `${scalar}x${width} takes 1 or ${width} components, not ${given.length}.`,
      );
    }
    const components = given.length === 1 ? Array<Component>(width).fill(given[0]!) : given;
    // A vector is a number only to tsc.
    return hostVector(components) as unknown as Vector<T, N>;
  };
  return Object.assign(build, { dataType: { kind: 'vector', scalar, width } as const });
}
