/** The front end: from TypeScript to IR. */
import ts from 'typescript';
import type { Diagnostic } from '../diagnostic.ts';
import type { KernelNode, ModuleAnalysis, ModuleHost, Replacement } from './analysis.ts';
import type { Problem } from './failure.ts';
import { compileAsKernel } from './kernel.ts';
import { settle, type Settled } from './settle.ts';
import {
  commentHolders,
  functionOf,
  isTemplate,
  tagsBefore,
  tagsOf,
} from './source/annotations.ts';
import {
  functionName,
  isPlainFunction,
  unwrap,
  walk,
  wrapped,
  type FunctionNode,
} from './source/nodes.ts';
import type { Entity } from './source/names.ts';
import { Project } from './source/project.ts';
import { evaluate } from './syntax/expressions.ts';
import { Templates } from './templates.ts';

export { createLibrary } from './library.ts';

/** Finds and compiles the kernels, uses of templates and `layoutOf` calls in one module. */
export function analyseModule(file: ts.SourceFile, host: ModuleHost): ModuleAnalysis {
  let isImportedBack = false;
  const findModule = (specifier: ts.StringLiteralLike): ts.SourceFile | undefined => {
    const found = host.findModule(specifier.text, specifier.getSourceFile());
    isImportedBack ||= found === file;
    return found;
  };
  const project = new Project(findModule, host.root, file, host.importersOf?.bind(host));
  const scan = new ModuleScan(project, file, host);
  walk(file, (node) => scan.visit(node));
  scan.reportStrayAnnotations();

  return {
    replacements: scan.replacements,
    diagnostics: [...scan.diagnostics.values()],
    searchedWholeFile: isImportedBack || project.hasSearched(file),
    inferred: new Map([...project.inferred].map(([name, types]) => [name, [...types].join(' | ')])),
  };
}

class ModuleScan {
  readonly replacements: Replacement[] = [];
  /** An error in a helper is reported once, however often the helper is inlined. */
  readonly diagnostics = new Map<string, Diagnostic>();
  private readonly templates: Templates;
  private readonly hasAnnotations: boolean;
  /** The nodes that carry `@kernel`, by where their comment is, until a function claims it. */
  private readonly annotated = new Map<number, ts.Node>();
  private readonly kinds = new Map<FunctionNode, 'kernel' | 'template' | 'generic' | undefined>();

  constructor(
    private readonly project: Project,
    file: ts.SourceFile,
    private readonly host: ModuleHost,
  ) {
    this.templates = new Templates(project);
    this.hasAnnotations = file.text.includes('@kernel');
  }

  /** Says whether to look inside the node. */
  visit(node: ts.Node): boolean {
    const canCarry =
      ts.isStatement(node) || ts.isClassElement(node) || ts.isObjectLiteralElement(node);
    if (this.hasAnnotations && canCarry && tagsBefore(node).has('kernel'))
      this.annotated.set(node.pos, node);
    if (isPlainFunction(node) && this.hasAnnotations) return this.visitFunction(node);
    if (ts.isCallExpression(node) || ts.isExpressionWithTypeArguments(node))
      return this.visitUse(node);
    return !ts.isTypeNode(node);
  }

  reportStrayAnnotations(): void {
    for (const node of this.annotated.values())
      this.report(
        node,
        'kernelForm',
        'Only a function declaration, or a function assigned to a constant, can be a kernel.',
      );
  }

  /** Only a name that may be a kernel's is worth reading other modules for. */
  private resolve(expression: ts.Expression): Entity | undefined {
    const node = unwrap(expression);
    const name = ts.isPropertyAccessExpression(node) ? node.name : node;
    const isCandidate = ts.isIdentifier(name) && (this.host.kernelNames?.has(name.text) ?? true);
    return isCandidate ? this.project.names.path(node, 'value') : undefined;
  }

  private kindOf(node: FunctionNode): 'kernel' | 'template' | 'generic' | undefined {
    if (!this.kinds.has(node)) {
      const isMarked = tagsOf(node).has('kernel');
      const plain = node.typeParameters ? 'generic' : 'kernel';
      this.kinds.set(
        node,
        isMarked ? (isTemplate(this.project.names, node) ? 'template' : plain) : undefined,
      );
    }
    return this.kinds.get(node);
  }

  private visitFunction(node: KernelNode): boolean {
    const kind = node.body && this.kindOf(node);
    if (!kind) return true;
    for (const holder of commentHolders(node)) this.annotated.delete(holder.pos);
    if (kind !== 'kernel') return false;
    if (this.host.isUnchanged?.(node)) {
      this.replacements.push({ kind: 'unchanged', node });
      return false;
    }
    const request = {
      name: functionName(node) ?? 'kernel',
      closure: { kind: 'closure', node } as const,
      tags: tagsOf(node),
    };
    const kernel = this.take(compileAsKernel(this.project, request));
    if (kernel) this.replacements.push({ kind: 'kernel', node, kernel });
    return false;
  }

  private visitUse(node: ts.CallExpression | ts.ExpressionWithTypeArguments): boolean {
    const { names } = this.project;
    const entity = this.resolve(node.expression);
    const isCall = ts.isCallExpression(node);
    if (isCall && entity?.kind === 'dsl' && entity.name === 'layoutOf') {
      const value = this.take(settle(this.project, { node }, (cx) => evaluate(cx, node)));
      if (value?.kind === 'elementType')
        this.replacements.push({ kind: 'layout', node, type: value.type });
      return false;
    }
    if (isCall) this.checkLaunch(node);
    const declaration = entity?.kind === 'declared' ? entity.nodes[0] : undefined;
    if (isCall && declaration?.getSourceFile().isDeclarationFile)
      this.checkDeclared(node, declaration);
    const inner = unwrap(node.expression);
    const template =
      isCall && ts.isExpressionWithTypeArguments(inner)
        ? functionOf(names, this.resolve(inner.expression))
        : functionOf(names, entity);
    if (!template || this.kindOf(template) !== (isCall ? 'template' : 'generic')) return true;
    // A template may give a generic kernel or another template, which the host then applies.
    let use: ts.Expression = node;
    for (
      let { parent } = wrapped(use);
      isApplication(parent) && parent.expression === wrapped(use);
      { parent } = wrapped(use)
    )
      use = parent;
    const kernels = this.take(this.templates.instantiate(use, template));
    if (kernels) this.replacements.push({ kind: 'instance', node: use, kernels });
    return false;
  }

  /** A template or generic kernel that is launched as it is would only fail at run time. */
  private checkLaunch({ expression, arguments: [argument] }: ts.CallExpression): void {
    if (
      !argument ||
      !ts.isPropertyAccessExpression(expression) ||
      expression.name.text !== 'enqueue'
    )
      return;
    const { names } = this.project;
    const kernel = functionOf(names, this.resolve(argument));
    const kind = kernel && this.kindOf(kernel);
    const name = argument.getText();
    if (kind === 'generic')
      this.report(
        argument,
        'typeArgument',
        `'${name}' is generic, and is launched without type arguments.`,
      );
    if (kind === 'template')
      this.report(
        argument,
        'kernelForm',
        `'${name}' is a template, and not yet a kernel.`,
        `Call it first: ${name}(…).`,
      );
  }

  private checkDeclared(call: ts.CallExpression, declaration: ts.Node): void {
    const statement = ts.findAncestor(declaration, ts.isStatement);
    if (!statement || !tagsBefore(statement).has('kernel')) return;
    const message = `'${call.expression.getText()}' is a template, but its package ships only its declaration.`;
    this.report(
      call,
      'noSource',
      message,
      "Ship the source, and name it under the package's 'tscompute' export condition.",
    );
  }

  private report(node: ts.Node, problem: Problem, message: string, fix?: string): void {
    this.take(settle(this.project, { node }, (cx) => cx.fail(problem, message, fix)));
  }

  private take<T>({ result, diagnostics }: Settled<T>): T | undefined {
    for (const diagnostic of diagnostics) {
      const key = JSON.stringify([diagnostic.code, diagnostic.span]);
      if (!this.diagnostics.has(key)) this.diagnostics.set(key, diagnostic);
    }
    return result;
  }
}

function isApplication(node: ts.Node): node is ts.CallExpression | ts.ExpressionWithTypeArguments {
  return ts.isCallExpression(node) || ts.isExpressionWithTypeArguments(node);
}
