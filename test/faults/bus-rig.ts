import { loadavg } from 'node:os';
import type { ServiceName } from '@xnplane/services';
import kafkajs, { type Admin } from 'kafkajs';
import { expect } from 'vitest';
import type { Replica } from '../../tools/cluster/supervisor.ts';
import type { Attempt } from '../cluster/neighbour.ts';
import { Rig } from '../cluster/rig.ts';

export const NAMESPACE = 'xnplane-gnb-001-01-2';
export const MOBILITY = `${NAMESPACE}.mobility`;

/** A target must outwait the longest outage here, or it would rightly give a UE up. */
export const patient = (config: string): string => config.replace('relocOverall: 10000', 'relocOverall: 120000');

export async function withAdmin<T>(address: string, act: (admin: Admin) => Promise<T>): Promise<T> {
  const admin = new kafkajs.Kafka({ brokers: address.split(','), logLevel: kafkajs.logLevel.NOTHING }).admin();
  await admin.connect();
  return act(admin).finally(() => admin.disconnect());
}

/** A rig with what the tests of Kafka's faults and of takeover ask of it. */
export class BusRig extends Rig {
  said(text: string, pid?: number): number {
    return this.lines.filter((line) => (pid === undefined || line.pid === pid) && line.text.includes(text)).length;
  }

  first(service: ServiceName): Replica {
    return this.supervisor.of(service)[0] as Replica;
  }

  async probe(service: ServiceName, path: string): Promise<{ ok: boolean; text: string }> {
    const response = await fetch(`http://127.0.0.1:${this.first(service).healthPort}${path}`);
    return { ok: response.ok, text: await response.text() };
  }

  admin<T>(act: (admin: Admin) => Promise<T>): Promise<T> {
    return withAdmin(this.parts.kafka.address, act);
  }

  /** Each request was answered exactly once, and nothing is left. Gives the longest wait. */
  async expectAllCompleted(attempts: readonly Attempt[]): Promise<number> {
    await this.nothingUnderWay();
    expect(new Set(attempts.map(({ answers }) => answers.join()))).toEqual(
      new Set(['HandoverRequestAcknowledge,UEContextRelease']),
    );
    const longest = Math.round(Math.max(...attempts.map(({ longestWaitMs }) => longestWaitMs)));
    const load = loadavg()[0]?.toFixed(1);
    console.log(
      `${expect.getState().currentTestName ?? 'at the start'}: ${attempts.length} handovers, longest wait ${longest} ms, load ${load}`,
    );
    return longest;
  }

  async expectAtWork(): Promise<void> {
    await this.supervisor.ready();
    await this.expectAllCompleted(await this.neighbour.under(async () => {}));
  }

  /** Prints the services' log after a test that failed, and starts afresh. */
  endTest(failed: boolean): void {
    if (failed) console.log(this.lines.map(({ text }) => text).join('\n'));
    this.lines.length = 0;
    this.neighbour.others.length = 0;
    this.neighbour.completes = true;
  }
}
