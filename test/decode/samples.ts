import { execFileSync, spawnSync } from 'node:child_process';
import { toHex } from '@xnplane/aper';
import { type Finding, readPdus } from '@xnplane/capture';
import { xnap } from '@xnplane/xnap';
import { readBenchPdu } from '../codec/vectors.ts';

export const RELEASE = Buffer.from('0006400f000002004900020064004f000200c9', 'hex');
export const STATUS = Buffer.from(readBenchPdu('sn-status-transfer'));
export const HANDOVER = Buffer.from(readBenchPdu('handover-request'));
export const SETUP = Buffer.from(readBenchPdu('xn-setup-256-cells'));

export function isPdu(bytes: Uint8Array): boolean {
  try {
    return xnap.inspect(bytes).pdu.type !== 'Unknown';
  } catch {
    return false;
  }
}

export const hexes = (...pdus: Uint8Array[]): string[] => pdus.map(toHex);

/** Reads the file in chunks of an awkward size. */
export async function findings(file: Buffer | string, size = 997): Promise<Finding[]> {
  const bytes = Buffer.from(file);
  const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, n) =>
    bytes.subarray(n * size, (n + 1) * size),
  );
  const all: Finding[] = [];
  for await (const batch of readPdus(chunks, isPdu)) all.push(...batch);
  return all;
}

/** Each PDU as hex, and anything else as its message. */
export async function read(file: Buffer | string, size?: number): Promise<string[]> {
  return (await findings(file, size)).map((found) =>
    found.kind === 'pdu'
      ? toHex(found.bytes)
      : [found.kind === 'problem' && found.place, found.message].filter(Boolean).join(': '),
  );
}

/** Runs a shell pipeline. `cat` gives it a real pipe, which Wireshark's tools insist on. */
export function sh(command: string, input?: Uint8Array | string): Buffer {
  return execFileSync('sh', ['-c', `cat | ${command}`], { input, maxBuffer: 2 ** 28, stdio: ['pipe', 'pipe', 'pipe'] });
}

export function installed(command: string): boolean {
  return spawnSync('sh', ['-c', `command -v ${command}`]).status === 0;
}

/** A capture of these packets, made by Wireshark's text2pcap. */
export function text2pcap(options: string, packets: readonly Buffer[]): Buffer {
  const dump = packets.map((packet) => `000000 ${packet.toString('hex').replace(/../g, '$& ')}\n`).join('');
  return sh(`text2pcap -q ${options} - -`, dump);
}
