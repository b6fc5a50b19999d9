import { randomUUID } from 'node:crypto';
import { getUe, registerUe } from '@xnplane/ran';
import { sampleConfig, sampleUe } from '@xnplane/simulated-gnb';
import type { OtlpReceiver } from '../telemetry/otlp-receiver.ts';
import { type Dialling, Neighbours } from './neighbours.ts';
import type { Release } from './release.ts';

export interface Site {
  readonly release: Release;
  readonly collector: OtlpReceiver;
  /** Prints a finding. */
  say(text: string): void;
}

export interface Step {
  readonly shows: string;
  run(site: Site): Promise<void>;
}

export const secondsSince = (moment: number): string => `${((Date.now() - moment) / 1000).toFixed(0)} s`;

/** Installs the release unless it is there, and works on it while the neighbours' handovers run. */
export async function underTraffic(
  release: Release,
  work: (neighbours: Neighbours) => Promise<void>,
  dialling: Dialling = {},
): Promise<void> {
  if (!(await release.isInstalled())) await release.install();
  const neighbours = await Neighbours.dial(release, dialling);
  try {
    await neighbours.answeredAfter();
    await work(neighbours);
  } finally {
    await neighbours.stop();
  }
}

export const STORED_UES = 20;

/** Registers UEs through the host API. The result counts those that the node still has. */
export async function storeUes(release: Release): Promise<() => Promise<number>> {
  const ues = Array.from({ length: STORED_UES }, () => `stored-${randomUUID()}`);
  const count = async (command: { name: string }, inputOf: (ue: string) => object): Promise<number> => {
    const host = await release.host();
    const outcomes = await Promise.all(ues.map((ue) => host.run(command, inputOf(ue)))).finally(() => host.close());
    return outcomes.filter(({ result }) => result === 'done').length;
  };
  const registered = await count(registerUe, (ue) => sampleUe(sampleConfig(1), ue));
  if (registered < STORED_UES) throw new Error(`only ${registered} UEs could be registered`);
  return () => count(getUe, (ue) => ({ ue }));
}
