/** Finds the host's definitions in the source, with their types, and every place that makes an outcome. */
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from '@typescript/typescript6';
import type { Definition } from '@xnplane/engine';
import { procedures } from '@xnplane/node';
import { commentOf, membersOf } from './type-shapes.ts';

const ROOT = fileURLToPath(new URL('../../', import.meta.url));
const KINDS = ['command', 'question', 'indication'];

export interface Declared {
  readonly definition: Definition;
  readonly type: ts.Type;
  readonly folder: string;
  readonly comment: string | undefined;
}

/** The type of an outcome or of its details, and the results that come with them. */
export interface Made {
  readonly type: ts.Type;
  readonly results: readonly string[];
}

function literalsOf(type: ts.Type): string[] {
  return membersOf(type).flatMap((one) => (one.isStringLiteral() ? one.value : []));
}

export class Source {
  readonly program: ts.Program;
  readonly checker: ts.TypeChecker;
  /** By name. */
  readonly declared: Declared[] = [];
  /** The types of what is given to `end`, and of the objects that have a result. */
  readonly outcomes: ({ readonly folder: string } & Made)[] = [];
  readonly results: readonly string[];

  constructor() {
    const { config } = ts.readConfigFile(`${ROOT}tsconfig.json`, ts.sys.readFile);
    const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, ROOT);
    const roots = ['libs/runtime/node/src/application.ts', 'libs/host/src/v2/listings.ts'];
    this.program = ts.createProgram(
      roots.map((path) => ROOT + path),
      options,
    );
    this.checker = this.program.getTypeChecker();
    this.results = membersOf(this.exported('libs/engine/src/outcomes.ts', 'Result'))
      .map((one) => (one as ts.StringLiteralType).value)
      .sort();
    const files = this.program
      .getSourceFiles()
      .filter(({ fileName }) => /^libs\/(procedures|ran|signalling|runtime)\//.test(fileName.slice(ROOT.length)));
    for (const file of files.sort((a, b) => (a.fileName < b.fileName ? -1 : 1)))
      this.visit(file, dirname(file.fileName));
    this.declared.sort((a, b) => (a.definition.name < b.definition.name ? -1 : 1));
    const missing = procedures.find(
      (one) => KINDS.includes(one.kind) && !this.declared.some(({ definition }) => definition === one),
    );
    if (missing) throw new Error(`the ${missing.kind} ${missing.name} must be a constant of that name`);
  }

  exported(path: string, name: string): ts.Type {
    const module = this.checker.getSymbolAtLocation(
      this.program.getSourceFile(ROOT + path) as ts.SourceFile,
    ) as ts.Symbol;
    return this.checker.getDeclaredTypeOfSymbol(this.checker.tryGetMemberInModuleExports(name, module) as ts.Symbol);
  }

  /** The type at the end of a path of properties. */
  at(type: ts.Type, ...path: string[]): ts.Type {
    return path.reduce((outer, key) => this.checker.getTypeOfSymbol(outer.getProperty(key) as ts.Symbol), type);
  }

  made(outcome: ts.Type): Made {
    const results = literalsOf(this.at(outcome, 'result'));
    // A type that allows any result is that of a command which only looks something up.
    return { type: outcome, results: results.length === this.results.length ? ['done'] : results };
  }

  signature(type: ts.Type, method: string): { parameter: ts.Type | undefined; returned: ts.Type } {
    const signature = this.at(type, method).getNonNullableType().getCallSignatures()[0] as ts.Signature;
    const [first] = signature.parameters;
    return { parameter: first && this.checker.getTypeOfSymbol(first), returned: signature.getReturnType() };
  }

  private visit(node: ts.Node, folder: string): void {
    const { checker } = this;
    if (ts.isCallExpression(node) && node.expression.getText() === 'end' && node.arguments[1]) {
      const results = literalsOf(checker.getTypeAtLocation(node.arguments[0] as ts.Node));
      this.outcomes.push({ folder, type: checker.getTypeAtLocation(node.arguments[1]), results });
    } else if (ts.isObjectLiteralExpression(node)) {
      const result = node.properties.find(({ name }) => name?.getText() === 'result');
      if (
        result &&
        this.isResult(checker.getTypeAtLocation(ts.isPropertyAssignment(result) ? result.initializer : result))
      )
        this.outcomes.push({ folder, ...this.made(checker.getTypeAtLocation(node)) });
    } else if (ts.isVariableDeclaration(node) && ts.isSourceFile(node.parent.parent.parent)) {
      const named = procedures.filter(({ kind, name }) => name === node.name.getText() && KINDS.includes(kind));
      const type = named.length > 0 ? checker.getTypeAtLocation(node) : undefined;
      const definition =
        type?.getProperty('kind') &&
        named.find(({ kind }) => checker.typeToString(this.at(type, 'kind')) === `"${kind}"`);
      if (type && definition)
        this.declared.push({
          definition,
          type,
          folder,
          comment: commentOf(checker, checker.getSymbolAtLocation(node.name)),
        });
    }
    ts.forEachChild(node, (child) => this.visit(child, folder));
  }

  /** A rejection is no outcome in version 2, but an error. */
  private isResult(type: ts.Type): boolean {
    return membersOf(type).some(
      (one) => one.isStringLiteral() && one.value !== 'rejected' && this.results.includes(one.value),
    );
  }
}
