/**
 * Looks for code that changes a host constant's contents. The build evaluates the constant's
 * initialiser alone, so a table filled by a later loop would otherwise be silently empty. The search
 * follows the constant forwards from each use, and takes no account of the order in which code runs.
 */
import ts from 'typescript';
import { functionOf } from './annotations.ts';
import {
  accessedKey,
  CHANGING_METHOD,
  FUNCTION_RESULTS,
  inside,
  isAccess,
  keyOf,
  METHOD_RESULTS,
  partOf,
  resultOf,
  WRITERS,
  type Access,
  type Holder,
} from './holders.ts';
import type { Names } from './names.ts';
import { isAssignment, isBinding, isWritten, ownerOf, unwrap, wrapped } from './nodes.ts';
import { classOrObjectOf, type Uses } from './uses.ts';

const { SyntaxKind } = ts;
const CHOOSERS = new Set([
  SyntaxKind.BarBarToken,
  SyntaxKind.AmpersandAmpersandToken,
  SyntaxKind.QuestionQuestionToken,
  SyntaxKind.CommaToken,
]);

/** The items of a longer array are not told apart. */
const LONGEST_TUPLE = 16;

interface Outcome {
  readonly changes: ts.Node[];
  /** What the function returns, for a search that starts at its parameter. */
  readonly results: Holder[];
}

export class Mutations {
  private readonly outcomes = new Map<ts.Node, Map<string, Outcome>>();

  constructor(
    readonly names: Names,
    readonly uses: Uses,
  ) {}

  /** The places that may change what a declaration names, which is objects and arrays `depth` deep. */
  of(declaration: ts.Node, depth: number): readonly ts.Node[] {
    return this.from(declaration, { layers: [], depth }).changes;
  }

  /** A helper is searched once, however many calls pass it a constant. */
  from(declaration: ts.Node, holder: Holder): Outcome {
    if (!this.outcomes.has(declaration)) this.outcomes.set(declaration, new Map());
    const [known, key] = [this.outcomes.get(declaration)!, JSON.stringify(holder)];
    if (!known.has(key)) {
      const search = new Search(this, ts.isParameter(declaration) ? declaration.parent : undefined);
      const outcome: Outcome = { changes: [], results: [] };
      known.set(key, outcome);
      Object.assign(outcome, search.run(declaration, holder));
    }
    return known.get(key)!;
  }
}

class Search {
  private readonly pending: (readonly [ts.Node, Holder])[] = [];
  private readonly seen = new Map<ts.Node, Set<string>>();
  private readonly changes = new Set<ts.Node>();
  private readonly results: Holder[] = [];

  constructor(
    private readonly mutations: Mutations,
    private readonly callee?: ts.Node,
  ) {}

  run(declaration: ts.Node, first: Holder): Outcome {
    this.declare(declaration, first);
    const value = ts.isVariableDeclaration(declaration) && declaration.initializer;
    if (value) this.declareThis(unwrap(value), first);
    for (const [node, holder] of this.pending) this.follow(wrapped(node), holder);
    return { changes: [...this.changes], results: this.results };
  }

  private reach(node: ts.Node, holder: Holder | undefined): void {
    if (ts.isBindingElement(node)) this.declare(node, holder);
    else if (holder && this.isNew(node, holder)) this.pending.push([node, holder]);
  }

  private isNew(node: ts.Node, holder: Holder): boolean {
    const seen = this.seen.get(node) ?? new Set();
    this.seen.set(node, seen);
    return seen.size < seen.add(JSON.stringify(holder)).size;
  }

  private declare(declaration: ts.Node, holder: Holder | undefined): void {
    if (!holder || !this.isNew(declaration, holder)) return;
    if (!isBinding(declaration) || ts.isIdentifier(declaration.name))
      return this.mutations.uses.of(declaration).forEach((use) => this.reach(use, holder));
    const isArray = ts.isArrayBindingPattern(declaration.name);
    declaration.name.elements.forEach((element, at) => {
      if (!ts.isBindingElement(element)) return;
      const key = isArray ? String(at) : keyOf(element.propertyName ?? element.name);
      this.declare(
        element,
        element.dotDotDotToken ? inside(partOf(holder)) : memberOf(holder, key),
      );
    });
  }

  /** Follows `this` in the members of a class or an object literal. */
  private declareThis(owner: ts.Node, holder: Holder | undefined): void {
    for (const node of this.mutations.uses.ofThis(owner)) this.reach(node, holder);
  }

  /** Follows an expression into the syntax around it. */
  private follow(node: ts.Node, holder: Holder): void {
    const { parent } = node;
    if (isAccess(parent)) {
      if (parent.expression === node) this.access(parent, holder);
    } else if (ts.isCallExpression(parent) || ts.isNewExpression(parent)) {
      if (parent.expression === node) this.reach(parent, resultOf(holder));
      else this.pass(parent, node, holder);
    } else if (isBinding(parent)) {
      if (parent.initializer === node) this.declare(parent, holder);
    } else if (ts.isForOfStatement(parent)) {
      if (ts.isVariableDeclarationList(parent.initializer))
        for (const item of parent.initializer.declarations) this.declare(item, partOf(holder));
    } else if (ts.isBinaryExpression(parent)) {
      const { kind } = parent.operatorToken;
      if (isAssignment(kind) && parent.right === node) this.assign(parent.left, holder);
      if (CHOOSERS.has(kind) || (isAssignment(kind) && parent.right === node))
        this.reach(parent, holder);
    } else if (ts.isConditionalExpression(parent)) {
      if (parent.condition !== node) this.reach(parent, holder);
    } else if (ts.isReturnStatement(parent) || (ts.isArrowFunction(parent) && parent.body === node))
      this.give(ownerOf(node), holder);
    else if (ts.isExportAssignment(parent)) this.declare(parent, holder);
    else if (ts.isAwaitExpression(parent)) this.reach(parent, holder);
    else this.store(node, holder);
  }

  /** Follows an expression into the literal or the class that it is a member of. */
  private store(node: ts.Node, holder: Holder | undefined): void {
    const { parent } = node;
    if (ts.isArrayLiteralExpression(parent)) {
      const { elements } = parent;
      const isFixed = elements.length <= LONGEST_TUPLE && !elements.some(ts.isSpreadElement);
      const key = isFixed ? String(elements.findIndex((each) => each === node)) : undefined;
      this.reach(parent, inside(holder, { key }));
    } else if (ts.isSpreadElement(parent) && ts.isArrayLiteralExpression(parent.parent))
      this.reach(parent.parent, inside(partOf(holder)));
    else if (ts.isSpreadElement(parent)) this.reach(parent, partOf(holder));
    else if (ts.isSpreadAssignment(parent)) {
      const later = parent.parent.properties.filter(({ pos }) => pos > parent.pos);
      const except = later.flatMap(({ name }) => keyOf(name) ?? []);
      const [outer] = holder?.layers ?? [];
      const key = typeof outer === 'object' ? outer.key : undefined;
      this.reach(parent.parent, inside(partOf(holder), { key, except }));
    } else if (
      ts.isShorthandPropertyAssignment(parent) ||
      ((ts.isPropertyAssignment(parent) || ts.isPropertyDeclaration(parent)) &&
        parent.initializer === node)
    )
      this.own(parent.parent, inside(holder, { key: keyOf(parent.name) }));
  }

  /** Follows the object of a class or a literal. */
  private own(owner: ts.Node, holder: Holder | undefined): void {
    this.declareThis(owner, holder);
    if (ts.isObjectLiteralExpression(owner)) this.reach(owner, holder);
    else this.define(owner, inside(holder, 'call'));
  }

  /** Follows a function or a class. */
  private define(node: ts.Node, holder: Holder | undefined): void {
    if (ts.isExpression(node)) this.reach(node, holder);
    else this.declare(node, holder);
  }

  private give(owner: ts.Node, holder: Holder): void {
    if (owner === this.callee) this.results.push(holder);
    else if (ts.isGetAccessor(owner))
      this.own(owner.parent, inside(holder, { key: keyOf(owner.name) }));
    else if (ts.isMethodDeclaration(owner))
      this.own(owner.parent, inside(inside(holder, 'call'), { key: keyOf(owner.name) }));
    else this.define(owner, inside(holder, 'call'));
  }

  /** A function's own variables are left out: in a kernel, assigning to one makes a copy. */
  private assign(expression: ts.Expression, holder: Holder | undefined): void {
    const target = unwrap(expression);
    if (isAccess(target))
      return this.assign(target.expression, inside(holder, { key: accessedKey(target) }));
    if (ts.isArrayLiteralExpression(target))
      return target.elements.forEach((item, at) => this.assign(item, partOf(holder, String(at))));
    if (target.kind === SyntaxKind.ThisKeyword) {
      const owner = classOrObjectOf(target);
      return owner && this.own(owner, holder);
    }
    const entity = this.mutations.names.path(target, 'value');
    if (entity?.kind === 'declared' && ts.isSourceFile(ownerOf(entity.nodes[0]!)))
      this.declare(entity.nodes[0]!, holder);
  }

  private access(access: Access, holder: Holder): void {
    const key = accessedKey(access);
    const isItself = holder.layers.length === 0;
    const call = wrapped(access).parent;
    const isCalled = ts.isCallExpression(call) && call.expression === wrapped(access);
    if (isItself && isWritten(access)) this.changes.add(access);
    else if (isItself && isCalled && CHANGING_METHOD.test(key ?? '')) this.changes.add(call);
    else this.reach(access, memberOf(holder, key));
    if (!isCalled || key === undefined) return;
    this.reach(call, METHOD_RESULTS.get(key)?.(holder));
    // A reducer's first parameter is its own total, which starts as an item unless one is given.
    const first = key.startsWith('reduce') ? 1 : 0;
    const callback = call.arguments[0] && this.parametersOf(call.arguments[0]);
    const results = [
      ...this.enter(callback?.[first], partOf(holder)),
      ...this.enter(callback?.[first + 2], holder),
    ];
    if (first && call.arguments.length === 1) this.reduce(call, partOf(holder));
    for (const result of results) {
      if (first) this.reduce(call, result);
      if (key === 'map' || key === 'flatMap') this.reach(call, inside(result));
      if (key === 'flatMap') this.reach(call, inside(partOf(result)));
    }
  }

  /** Follows a value that may be the total of a call of `reduce`. */
  private reduce(call: ts.CallExpression | ts.NewExpression, total: Holder | undefined): void {
    this.enter(this.parametersOf(call.arguments![0]!)?.[0], total);
    this.reach(call, total);
  }

  private pass(
    call: ts.CallExpression | ts.NewExpression,
    argument: ts.Node,
    holder: Holder,
  ): void {
    const position = call.arguments!.findIndex((each) => each === argument);
    const parameters = this.parametersOf(call.expression);
    if (parameters) {
      // After a spread, an argument may meet any parameter but those that earlier ones fill.
      const earlier = call.arguments!.slice(0, position + 1);
      const first = earlier.slice(0, -1).filter((each) => !ts.isSpreadElement(each)).length;
      const last = earlier.some(ts.isSpreadElement) ? Infinity : position;
      return parameters.forEach((parameter, at) => {
        if (at > last || (at < first && !parameter.dotDotDotToken)) return;
        const given = parameter.dotDotDotToken ? inside(holder) : holder;
        for (const result of this.enter(parameter, given)) this.reach(call, result);
      });
    }
    const callee = unwrap(call.expression);
    const name = nameOf(callee);
    const isStorage = (isAccess(argument) ? accessedKey(argument) : keyOf(argument)) === 'buffer';
    const method = isAccess(callee) ? accessedKey(callee) : undefined;
    const mapper = name === 'Array.from' && position === 0 && call.arguments![1];
    if (mapper)
      for (const result of this.enter(this.parametersOf(mapper)?.[0], partOf(holder)))
        this.reach(call, inside(result));
    if (holder.layers.length === 0 && WRITERS[position]?.test(name)) this.changes.add(call);
    else if (method?.startsWith('reduce') && position === 1) this.reduce(call, holder);
    else if (method === 'concat' || name === 'Object.assign')
      this.reach(call, inside(partOf(holder)));
    else if (isAccess(callee) && method === 'push') this.assign(callee.expression, inside(holder));
    else if (isStorage && (ts.isNewExpression(call) || name === 'Buffer.from'))
      this.reach(call, holder);
    else if (position === 0) this.reach(call, FUNCTION_RESULTS.get(name)?.(holder));
  }

  private parametersOf(callee: ts.Expression): readonly ts.ParameterDeclaration[] | undefined {
    const { names } = this.mutations;
    const node = unwrap(callee);
    const entity = names.path(node, 'value');
    const type = entity?.kind === 'declared' ? entity.nodes.find(ts.isClassLike) : undefined;
    const found = ts.isFunctionLike(node)
      ? node
      : (type?.members.findLast(ts.isConstructorDeclaration) ?? functionOf(names, entity));
    return found?.parameters.filter(({ name }) => keyOf(name) !== 'this');
  }

  /** Gives what the parameter's function returns of it. */
  private enter(
    parameter: ts.ParameterDeclaration | undefined,
    holder: Holder | undefined,
  ): readonly Holder[] {
    if (!parameter || !holder) return [];
    const { changes, results } = this.mutations.from(parameter, holder);
    for (const change of changes) this.changes.add(change);
    if (ts.isParameterPropertyDeclaration(parameter, parameter.parent))
      this.own(parameter.parent.parent, inside(holder, { key: keyOf(parameter.name) }));
    return results;
  }
}

/** The `buffer` of a typed array holds the same contents. */
function memberOf(holder: Holder, key: string | undefined): Holder | undefined {
  return holder.layers.length === 0 && key === 'buffer' ? holder : partOf(holder, key);
}

/** The last two parts of a callee's name, such as `Object.assign`. */
function nameOf(callee: ts.Node): string {
  if (!ts.isPropertyAccessExpression(callee)) return keyOf(callee) ?? '';
  return `${keyOf(callee.expression) ?? ''}.${callee.name.text}`;
}
