/** Uses of templates and generic kernels in host code. */
import type ts from 'typescript';
import type { Diagnostic } from '../diagnostic.ts';
import type { KernelTree } from './analysis.ts';
import type { Context, Scope } from './context.ts';
import { compileAsKernel, type KernelRequest } from './kernel.ts';
import { settle, type Settled } from './settle.ts';
import { tagsOf } from './source/annotations.ts';
import { functionName, isPlainFunction, type FunctionNode } from './source/nodes.ts';
import type { Project } from './source/project.ts';
import { evaluate } from './syntax/expressions.ts';
import { describe, type Closure, type Value } from './values/value.ts';

type Requests = KernelRequest | Map<string, Requests>;

/** `@unchecked` and `@fastMath` count on the kernel itself and on any template around it. */
function tagsAround(node: FunctionNode, template: FunctionNode): Set<string> {
  const tags = new Set([...tagsOf(template), ...tagsOf(node)]);
  for (let outer: ts.Node | undefined = node.parent; outer; outer = outer.parent) {
    const own = isPlainFunction(outer) ? tagsOf(outer) : undefined;
    if (own?.has('kernel')) for (const tag of own) tags.add(tag);
  }
  return tags;
}

export class Templates {
  private readonly instances = new Map<string, Settled<KernelTree>>();
  private readonly numbers = new Map<object, number>();

  constructor(private readonly project: Project) {}

  instantiate(use: ts.Expression, template: FunctionNode): Settled<KernelTree> {
    const name = functionName(template) ?? 'kernel';
    const origin = { description: `In '${name}', used here.`, node: use };
    const requestsOf = (cx: Context, value: Value, label: string): Requests => {
      if (value.kind === 'closure')
        return { name: label, closure: value, tags: tagsAround(value.node, template), origin };
      if (value.kind !== 'struct')
        cx.fail(
          'kernelForm',
          `'${label}' is ${describe(value)}, and not a kernel.`,
          'Return a function, or an object of functions, from a template.',
        );
      const outer = cx.enter(use);
      const parts = new Map(
        [...value.fields].map(([key, cell]) => [
          key,
          requestsOf(cx, cell.value!, `${label}.${key}`),
        ]),
      );
      cx.leave(outer);
      return parts;
    };
    const evaluated = settle(this.project, { node: use }, (cx) => {
      const value = cx.atCompileTime(() => evaluate(cx, use));
      return {
        requests: requestsOf(cx, value, name),
        key: `${this.number(template)} ${this.keyOf(cx, value, new Map())}`,
      };
    });
    if (!evaluated.result) return { diagnostics: evaluated.diagnostics };
    const { requests, key } = evaluated.result;
    let instance = this.instances.get(key);
    if (!instance) this.instances.set(key, (instance = this.compile(requests)));
    return instance;
  }

  private compile(requests: Requests): Settled<KernelTree> {
    if (!(requests instanceof Map)) return compileAsKernel(this.project, requests);
    const diagnostics: Diagnostic[] = [];
    const tree = new Map<string, KernelTree>();
    for (const [key, inner] of requests) {
      const part = this.compile(inner);
      diagnostics.push(...part.diagnostics);
      if (part.result) tree.set(key, part.result);
    }
    return tree.size < requests.size ? { diagnostics } : { result: tree, diagnostics };
  }

  private number(thing: object): number {
    if (!this.numbers.has(thing)) this.numbers.set(thing, this.numbers.size);
    return this.numbers.get(thing)!;
  }

  /** Equal for values that compile alike: the same functions over the same captured values. */
  private keyOf(cx: Context, value: Value | undefined, seen: Map<object, number>): string {
    const once = (thing: object, write: () => string): string => {
      if (seen.has(thing)) return `#${seen.get(thing)}`;
      seen.set(thing, seen.size);
      return write();
    };
    const scopeKey = (scope: Scope | undefined): string =>
      scope
        ? once(scope, () => {
            const cells = [...scope.cells].map(
              ([node, cell]) => `${this.number(node)}=${this.keyOf(cx, cell.value, seen)}`,
            );
            return `(${cells.join()} ${serialise(cx, [...(scope.types?.values() ?? [])])} ${scopeKey(scope.parent)})`;
          })
        : '';
    cx.work(1);
    if (value?.kind === 'closure')
      return closureKey(cx, this.number(value.node), value, scopeKey(value.scope));
    if (value?.kind === 'module')
      return `module ${value.entity.kind === 'declared' ? this.number(value.entity.nodes[0]!) : ''}`;
    if (value?.kind === 'intrinsic') return `${value.name} ${this.keyOf(cx, value.receiver, seen)}`;
    if (value?.kind !== 'struct' && value?.kind !== 'list') return serialise(cx, value);
    const cells = value.kind === 'list' ? value.items.entries() : value.fields;
    const parts = (): string =>
      [...cells]
        .map(([key, cell]) => `${JSON.stringify(key)}:${this.keyOf(cx, cell.value, seen)}`)
        .join();
    // A host constant is one object in all uses, and may be large.
    const { identity } = value;
    const contents = identity.born.region.host
      ? `@${this.number(identity)}`
      : once(identity, parts);
    return `${serialise(cx, [value.view, value.seenAs, value.kind === 'list' && value.element])}{${contents}}`;
  }
}

function closureKey(
  cx: Context,
  node: number,
  { typeArguments, signatures }: Closure,
  scope: string,
): string {
  return `function ${node} ${serialise(cx, [typeArguments, signatures])} ${scope}`;
}

function serialise(cx: Context, data: unknown): string {
  return JSON.stringify([data], (key, value: unknown) => {
    cx.work(1);
    if (['parameter', 'weak', 'whole', 'open', 'quotient'].includes(key))
      return value !== undefined;
    if (value instanceof Map) return [...value];
    return typeof value === 'object'
      ? value
      : `${typeof value} ${Object.is(value, -0) ? '-0' : String(value)}`;
  });
}
