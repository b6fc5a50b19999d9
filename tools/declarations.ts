/** Writes the declarations of the package's entry points. The workspaces are not published, so they import none. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import ts from '@typescript/typescript6';

const PROTOCOLS = ['xnap', 'ngap'] as const;
export const ENTRY_POINTS = [...PROTOCOLS, 'host', 'node'] as const;

function declare(file: string): string {
  const { outputText, diagnostics = [] } = ts.transpileDeclaration(readFileSync(file, 'utf8'), { fileName: file });
  if (diagnostics[0]) throw new Error(`${file}: ${ts.flattenDiagnosticMessageText(diagnostics[0].messageText, '\n')}`);
  return outputText;
}

function write(name: string, text: string): void {
  const standalone = text
    .replaceAll(/'@xnplane\/(\w+)\/types'/g, "'./$1-types.js'")
    .replaceAll("'@xnplane/aper'", "'./aper.js'")
    .replaceAll("'@xnplane/host/host-error'", "'./host-error.js'")
    .replaceAll("'../generated/", "'./")
    .replaceAll(/from '(\.\/[\w-]+)\.ts'/g, "from '$1.js'");
  writeFileSync(`dist/types/${name}.d.ts`, standalone);
}

export function writeDeclarations(): void {
  mkdirSync('dist/types', { recursive: true });
  const parts = ['values', 'codec-error', 'schema'];
  for (const part of parts) write(part, declare(`libs/codec/aper/src/${part}.ts`));
  write('aper', parts.map((part) => `export * from './${part}.js';\n`).join(''));
  for (const name of ENTRY_POINTS) write(name, declare(`libs/exports/src/${name}.ts`));
  write('host-error', declare('libs/host/src/client/host-error.ts'));
  // These hold only types, so they are declarations as they stand.
  for (const protocol of PROTOCOLS)
    write(`${protocol}-types`, readFileSync(`libs/codec/${protocol}/generated/types.ts`, 'utf8'));
  for (const name of ['host-messages', 'host-contract', 'configuration'])
    write(name, readFileSync(`libs/exports/generated/${name}.ts`, 'utf8'));
}
