import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { writeDeclarations } from '../../scripts/declarations.ts';
import { ENTRIES } from '../../scripts/entries.ts';
import { project } from './project.ts';

/** Exports are kept for good. After adding one on purpose: npx vitest run test/build/public-api --update */
test('the public API is as pinned', async () => {
  const dist = project({ 'package.json': '{ "type": "module" }' });
  writeDeclarations(dist);
  const names = ENTRIES.map(({ name }) => name);
  const files = names.map((name) => join(dist, `${name}.d.ts`));
  const program = ts.createProgram(files, {
    module: ts.ModuleKind.NodeNext,
    types: [],
    lib: ['lib.es2022.d.ts'],
  });
  const checker = program.getTypeChecker();
  const isOurs = (symbol: ts.Symbol) =>
    symbol.declarations?.[0]?.getSourceFile().fileName.startsWith(dist);

  function describe(exported: ts.Symbol) {
    const symbol =
      exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    const kinds = [
      symbol.flags & ts.SymbolFlags.Value && 'value',
      symbol.flags & ts.SymbolFlags.Type && 'type',
    ];
    const hasMembers = symbol.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.Class);
    const members = hasMembers
      ? checker.getDeclaredTypeOfSymbol(symbol).getProperties().filter(isOurs)
      : [];
    const listed = members
      .map(({ name }) => name.replace(/^__@(\w+)@\d+$/, '[$1]'))
      .filter((name) => name !== '#private');
    return `  ${exported.name} (${kinds.filter(Boolean).join(', ')})${listed.length > 0 ? `: ${listed.sort().join(' ')}` : ''}`;
  }

  const lines = files.flatMap((file, index) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(file)!)!;
    return [
      `tscompute/${names[index]}`,
      ...checker.getExportsOfModule(module).map(describe).sort(),
    ];
  });
  await expect(`${lines.join('\n')}\n`).toMatchFileSnapshot('__snapshots__/public-api.txt');
});
