import { execFileSync, spawnSync } from 'node:child_process';

/** CI installs tshark, and must not pass without it. */
export const withTshark = Boolean(process.env.CI) || spawnSync('tshark', ['--version']).status === 0;

/** One row for each packet that matches, with the fields asked for. */
export function tshark(
  file: string,
  filter: string,
  fields: readonly string[],
  options: readonly string[] = [],
): string[][] {
  const checks = ['-o', 'sctp.checksum:CRC-32C', '-o', 'ip.check_checksum:TRUE', '-o', 'sctp.reassembly:TRUE'];
  const args = [
    '-n',
    '-r',
    file,
    ...checks,
    ...options,
    '-Y',
    filter,
    '-T',
    'fields',
    ...fields.flatMap((field) => ['-e', field]),
  ];
  const output = execFileSync('tshark', args, {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'ignore'],
    maxBuffer: 2 ** 28,
  });
  return output.split('\n').flatMap((line) => (line === '' ? [] : [line.split('\t')]));
}

export const FAULTY = '_ws.malformed || _ws.expert.severity >= error';
