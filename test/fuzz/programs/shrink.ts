/** Makes a failing program smaller for as long as it fails in the same way. */
import { leaf, TYPES, type Node, type Type } from './generator/tree.ts';

/** The nearest nodes of a kind below `node`. */
function inside(node: Node, kind: Node['kind']): Node[] {
  return node.children.flatMap((child) => (child.kind === kind ? child : inside(child, kind)));
}

function replacements(node: Node): Node[] {
  const { kind, children } = node;
  if (kind === 'statement' || kind === 'literal') return [];
  if (kind === 'block') {
    const spliced = (at: number, nodes: readonly Node[]): Node => ({
      ...node,
      children: [...children.slice(0, at), ...nodes, ...children.slice(at + 1)],
    });
    // The last go first, since they may use what the first declare.
    const dropped = children.map((_, at) => spliced(at, [])).reverse();
    const opened = children.flatMap((child, at) =>
      inside(child, 'block').map((inner) => spliced(at, inner.children)),
    );
    return [...dropped, ...opened];
  }
  const { simplest } = TYPES[kind satisfies Type];
  if (node.source === simplest) return [];
  return [...(simplest ? [leaf(kind, simplest)] : []), ...inside(node, kind)];
}

type Fails = (tree: Node) => Promise<boolean>;

async function sweep(start: Node, fails: Fails): Promise<Node> {
  for (const smaller of replacements(start)) if (await fails(smaller)) return sweep(smaller, fails);
  let node = start;
  for (let at = 0; at < node.children.length; at++) {
    const withChild = (child: Node): Node => ({
      ...node,
      children: node.children.map((old, position) => (position === at ? child : old)),
    });
    const child = await sweep(node.children[at]!, (smaller) => fails(withChild(smaller)));
    if (child !== node.children[at]) node = withChild(child);
  }
  return node;
}

export async function shrink(tree: Node, fails: Fails): Promise<Node> {
  const smaller = await sweep(tree, fails);
  return smaller === tree ? tree : shrink(smaller, fails);
}
