/** What `rewrite` does to a module's text, done to its syntax tree. */
import type ts from 'typescript';
import type { CompiledModule } from '../compile-module.ts';
import { nameData } from '../rewrite.ts';

function literal(value: unknown, factory: ts.NodeFactory): ts.Expression {
  if (typeof value === 'string') return factory.createStringLiteral(value);
  if (typeof value === 'boolean') return value ? factory.createTrue() : factory.createFalse();
  if (typeof value === 'number') {
    const magnitude = factory.createNumericLiteral(Math.abs(value));
    return value < 0 ? factory.createPrefixMinus(magnitude) : magnitude;
  }
  if (Array.isArray(value)) {
    return factory.createArrayLiteralExpression(value.map((each) => literal(each, factory)));
  }
  const entries: [string, unknown][] =
    value instanceof Map ? [...value] : Object.entries(Object(value));
  const properties = entries
    .filter(([, member]) => member !== undefined)
    .map(([name, member]) => {
      const key = factory.createStringLiteral(name);
      return factory.createPropertyAssignment(
        name === '__proto__' ? factory.createComputedPropertyName(key) : key,
        literal(member, factory),
      );
    });
  return factory.createObjectLiteralExpression(properties);
}

export function rewriteTree(
  file: ts.SourceFile,
  module: CompiledModule,
  host: typeof ts,
  context: ts.TransformationContext,
): ts.SourceFile {
  if (module.edits.length === 0) return file;
  const { factory } = context;
  const names = nameData(module);
  // The two trees are parses of one text, so a node is known by its range.
  const rangeOf = (node: ts.Node): string => `${node.pos}-${node.end}`;
  const replacements = new Map(
    module.edits.map(({ node, data }) => [rangeOf(node), names.get(data)!]),
  );

  function variable(name: string, value: ts.Expression, flags: ts.NodeFlags): ts.Statement {
    const declared = factory.createVariableDeclaration(name, undefined, undefined, value);
    return factory.createVariableStatement(
      undefined,
      factory.createVariableDeclarationList([declared], flags),
    );
  }

  /** tsc has already resolved the uses of the name as those of a function, so it must stay local. */
  function declaration(node: ts.FunctionDeclaration, data: string, scope: ts.Node): ts.Statement[] {
    if (!node.name) return [factory.createExportDefault(factory.createIdentifier(data))];
    const name = node.name.text;
    // CommonJS output reads an exported function before any statement, where a constant would throw.
    const flags = host.isSourceFile(scope) ? host.NodeFlags.None : host.NodeFlags.Const;
    const binding = variable(name, factory.createIdentifier(data), flags);
    const modifiers = host.getCombinedModifierFlags(node);
    if (!(modifiers & host.ModifierFlags.Export)) return [binding];
    const local = factory.createIdentifier(name);
    if (modifiers & host.ModifierFlags.Default)
      return [binding, factory.createExportDefault(local)];
    if (host.isModuleBlock(scope)) {
      const member = factory.createPropertyAccessExpression(
        factory.createIdentifier(scope.parent.name.text),
        name,
      );
      return [binding, factory.createExpressionStatement(factory.createAssignment(member, local))];
    }
    const exports = factory.createNamedExports([
      factory.createExportSpecifier(false, undefined, local),
    ]);
    return [binding, factory.createExportDeclaration(undefined, false, exports)];
  }

  function visitStatements(
    scope: ts.Node & { readonly statements: readonly ts.Statement[] },
    first: readonly ts.Statement[] = [],
  ): ts.Statement[] {
    const directives: ts.Statement[] = [];
    const hoisted = [...first];
    const rest: ts.Statement[] = [];
    for (const [index, statement] of scope.statements.entries()) {
      const data = replacements.get(rangeOf(statement));
      const isText =
        host.isExpressionStatement(statement) && host.isStringLiteral(statement.expression);
      if (isText && index === directives.length) directives.push(statement);
      else if (data && host.isFunctionDeclaration(statement))
        hoisted.push(...declaration(statement, data, scope));
      else rest.push(host.visitEachChild(statement, visit, context));
    }
    return [...directives, ...hoisted, ...rest];
  }

  function visit(node: ts.Node): ts.Node {
    const data = replacements.get(rangeOf(node));
    if (data && host.isExpression(node))
      return host.setSourceMapRange(factory.createIdentifier(data), node);
    if (
      node.pos >= 0 &&
      !module.edits.some((edit) => node.pos <= edit.node.pos && edit.node.end <= node.end)
    ) {
      return node;
    }
    if (host.isBlock(node)) return factory.updateBlock(node, visitStatements(node));
    if (host.isModuleBlock(node)) return factory.updateModuleBlock(node, visitStatements(node));
    if (host.isDefaultClause(node)) return factory.updateDefaultClause(node, visitStatements(node));
    if (host.isCaseClause(node))
      return factory.updateCaseClause(node, node.expression, visitStatements(node));
    return host.visitEachChild(node, visit, context);
  }

  const constants = Array.from(names, ([data, name]) =>
    variable(name, literal(data, factory), host.NodeFlags.Const),
  );
  return factory.updateSourceFile(file, visitStatements(file, constants));
}
