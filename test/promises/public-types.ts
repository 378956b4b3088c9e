import { join } from 'node:path';
import ts from 'typescript';
import { ROOT } from '../support/folders.js';

const DIST = join(ROOT, 'dist');

/**
 * What a program sees of these built entry points: their exports, and then each of Tidemark's declarations that
 * those lead to, without comments, and without members that are private or `@internal`.
 */
export function publicTypes(entries: Readonly<Record<string, string>>): string {
  const program = ts.createProgram(
    Object.values(entries).map((file) => join(DIST, file)),
    {
      module: ts.ModuleKind.NodeNext,
      strict: true,
      stableTypeOrdering: true,
      types: [],
      lib: ['lib.es2023.d.ts'],
    },
  );
  const checker = program.getTypeChecker();
  const printer = ts.createPrinter({ removeComments: true });
  const resolved = (symbol: ts.Symbol): ts.Symbol =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;

  const reached = new Set<ts.Symbol>();
  const constructible = new Set<ts.Symbol>();
  const headings = Object.entries(entries).map(([name, file]) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(join(DIST, file))!)!;
    const lines = checker.getExportsOfModule(module).map((symbol) => {
      const isValue =
        resolved(symbol).flags & ts.SymbolFlags.Value &&
        !symbol.declarations?.some(ts.isTypeOnlyExportDeclaration);
      reached.add(resolved(symbol));
      if (isValue) constructible.add(resolved(symbol));
      return `  ${symbol.name}${isValue ? '' : ' (type)'}`;
    });
    return [`${name} exports`, ...lines.sort()].join('\n');
  });

  const follow = (node: ts.Node): void => {
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    if (symbol) reached.add(resolved(symbol));
    node.forEachChild(follow);
  };
  const print = (node: ts.Node, within: ts.Node = node): string => {
    follow(node);
    return printer.printNode(ts.EmitHint.Unspecified, node, within.getSourceFile());
  };
  const describe = (symbol: ts.Symbol, node: ts.Declaration): string => {
    // A type that comes from a schema is written out, as the schema's own type is no promise.
    if (ts.isTypeAliasDeclaration(node) && /\bz\.(infer|input|output)\b/.test(node.type.getText())) {
      const flags =
        ts.NodeBuilderFlags.NoTruncation |
        ts.NodeBuilderFlags.InTypeAlias |
        ts.NodeBuilderFlags.MultilineObjectLiterals;
      const type = checker.typeToTypeNode(checker.getTypeAtLocation(node), undefined, flags)!;
      return `type ${symbol.name} = ${printer.printNode(ts.EmitHint.Unspecified, type, node.getSourceFile())}`;
    }
    if (!ts.isClassDeclaration(node) && !ts.isInterfaceDeclaration(node))
      return print(node).replace(/^(export )?(declare )?/, '');
    const members = [...node.members].filter(
      (member) =>
        !(ts.getCombinedModifierFlags(member) & ts.ModifierFlags.NonPublicAccessibilityModifier) &&
        !(member.name && ts.isPrivateIdentifier(member.name)) &&
        !ts.getJSDocTags(member).some(({ tagName }) => tagName.text === 'internal') &&
        (constructible.has(symbol) || !ts.isConstructorDeclaration(member)),
    );
    const parameters = node.typeParameters
      ? `<${node.typeParameters.map((one) => print(one)).join(', ')}>`
      : '';
    const heritage = node.heritageClauses?.map((clause) => print(clause)).join('') ?? '';
    const body = members.map((member) => `${print(member).replace(/^/gm, '    ')}\n`).join('');
    return `${ts.isClassDeclaration(node) ? 'class' : 'interface'} ${symbol.name}${parameters}${heritage} {\n${body}}`;
  };

  const declarations: [name: string, text: string][] = [];
  // The set grows while it is walked.
  for (const symbol of reached) {
    const own = (symbol.declarations ?? []).filter(isOwnTopLevel);
    if (own.length > 0)
      declarations.push([symbol.name, own.map((node) => describe(symbol, node)).join('\n')]);
  }
  const sorted = declarations.sort((a, b) => (a.join(' ') < b.join(' ') ? -1 : 1)).map(([, text]) => text);
  // The path of an inline import says only where a type happens to live.
  return `${[...headings, ...sorted].join('\n\n').replace(/import\(["'][#.][^)]*\)\./g, '')}\n`;
}

function isOwnTopLevel(node: ts.Declaration): boolean {
  const statement = ts.isVariableDeclaration(node) ? node.parent.parent : node;
  return (
    node.getSourceFile().fileName.startsWith(DIST) && !!statement.parent && ts.isSourceFile(statement.parent)
  );
}
