/** What the commands' declarations share. Nothing here may be slow to load, because `--help` waits for it. */
import { InvalidArgumentError, Option } from 'commander';

export function protocolOption(description: string): Option {
  return new Option('--protocol <name>', description).choices(['xnap', 'ngap']);
}

export function list(value: string, earlier: string[] = []): string[] {
  return [...earlier, ...value.split(/\s*,\s*/)];
}

export function whole(least: number, most: number): (text: string) => number {
  return (text) => {
    const value = /^(\d+|0x[0-9a-f]+)$/i.test(text) ? Number(text) : Number.NaN;
    if (value >= least && value <= most) return value;
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };
}

export function example(...lines: string[]): string {
  return `\nExample:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}
