/** Writes the declarations of `xnplane/xnap` and `xnplane/ngap`. The workspaces are not published, so they import none. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import ts from '@typescript/typescript6';

export const PROTOCOLS = ['xnap', 'ngap'] as const;

function declare(file: string): string {
  const { outputText, diagnostics = [] } = ts.transpileDeclaration(readFileSync(file, 'utf8'), { fileName: file });
  if (diagnostics[0]) throw new Error(`${file}: ${ts.flattenDiagnosticMessageText(diagnostics[0].messageText, '\n')}`);
  return outputText;
}

function write(name: string, text: string): void {
  const standalone = text
    .replaceAll(/'@xnplane\/(\w+)\/types'/g, "'./$1-types.js'")
    .replaceAll("'@xnplane/aper'", "'./aper.js'")
    .replaceAll(/from '(\.\/[\w-]+)\.ts'/g, "from '$1.js'");
  writeFileSync(`dist/types/${name}.d.ts`, standalone);
}

export function writeDeclarations(): void {
  mkdirSync('dist/types', { recursive: true });
  const parts = ['values', 'codec-error', 'schema'];
  for (const part of parts) write(part, declare(`libs/codec/aper/src/${part}.ts`));
  write('aper', parts.map((part) => `export * from './${part}.js';\n`).join(''));
  for (const protocol of PROTOCOLS) {
    write(protocol, declare(`libs/exports/src/${protocol}.ts`));
    // It holds only types, so it is a declaration as it stands.
    write(`${protocol}-types`, readFileSync(`libs/codec/${protocol}/generated/types.ts`, 'utf8'));
  }
}
