import { writeFileSync } from 'node:fs';
import { fileError } from '../usage-error.ts';

export function writeReport(path: string, text: string): void {
  try {
    writeFileSync(path, text);
  } catch (error) {
    throw fileError(path, 'written', error);
  }
}
