/**
 * A random program is a tree of text. Each node has the TypeScript that is compiled, and JavaScript
 * that spells out what the language says it means: `a + b` on `i32` means `(a + b) | 0`.
 */

/** Each type has a letter, and `#i` in a node's text is a hole for a child of that type. */
export const TYPES = {
  i: { name: 'i32', simplest: 'i32(1)' },
  u: { name: 'u32', simplest: 'u32(1)' },
  f: { name: 'f32', simplest: 'f32(1)' },
  d: { name: 'f64', simplest: 'f64(1)' },
  l: { name: 'i64', simplest: 'i64(1n)' },
  q: { name: 'u64', simplest: 'u64(1n)' },
  b: { name: 'boolean', simplest: 'true' },
  v: { name: 'i32x4', simplest: 'i32x4(1)' },
  w: { name: 'f32x3', simplest: 'f32x3(1)' },
  /** Each program has one more type of integers and one of floats, of any size and width. */
  t: { name: 'INTEGERS', simplest: 'INTEGERS(i32(1))' },
  r: { name: 'FLOATS', simplest: 'FLOATS(i32(1))' },
  o: { name: 'i32 | undefined', simplest: 'i32(1)' },
  p: { name: 'Pair', simplest: '({ a: i32(1), b: f32(1) })' },
  a: { name: undefined, simplest: undefined },
} as const;

export type Type = keyof typeof TYPES;

export interface Node {
  /** A `literal` takes the type of what it meets, so it cannot stand in for a typed expression. */
  readonly kind: Type | 'literal' | 'statement' | 'block';
  /** What is between `«` and `»` is type syntax. A block has no text but its children. */
  readonly source: string;
  readonly meaning: string;
  readonly children: readonly Node[];
}

/** Source, or source and its meaning where the two differ. Their holes are in the same order. */
export type Form = string | readonly [source: string, meaning: string];

export const HOLE = /#\w/g;

export function sidesOf(form: Form): readonly [source: string, meaning: string] {
  return typeof form === 'string' ? [form, form] : form;
}

/** Puts the same text around the source and the meaning. */
export function around(form: Form, wrap: (inner: string) => string): Form {
  const [source, meaning] = sidesOf(form);
  return [wrap(source), wrap(meaning)];
}

export function leaf(kind: Node['kind'], source: string, meaning = source): Node {
  return { kind, source, meaning, children: [] };
}

export function block(children: readonly Node[]): Node {
  return { kind: 'block', source: '', meaning: '', children };
}

function hasOuterOperator(text: string): boolean {
  let depth = 0;
  for (const character of text) {
    if ('(['.includes(character)) depth++;
    else if (')]'.includes(character)) depth--;
    else if (depth === 0 && ' -+~!'.includes(character)) return true;
  }
  return false;
}

function render(node: Node, side: 'source' | 'meaning'): string {
  const parts = node.children.map((child) => render(child, side));
  if (node.kind === 'block') return parts.map((part) => `${part}\n`).join('');
  let next = 0;
  const text = node[side].replace(HOLE, () => parts[next++]!);
  return node.kind !== 'statement' && hasOuterOperator(node[side]) ? `(${text})` : text;
}

export function toTypeScript(node: Node): string {
  return render(node, 'source').replace(/[«»]/g, '');
}

/** A function cannot be paused at a barrier, so the kernel's meaning is a generator. */
export function toJavaScript(node: Node): string {
  return render(node, 'meaning')
    .replace(/«[^»]*»/g, '')
    .replace(/barrier\(.*?\)/g, 'yield');
}
