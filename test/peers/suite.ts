/** Changes at run time, as an operator makes them. The same tests run on the single process and on the cluster. */
import { readFileSync, writeFileSync } from 'node:fs';
import { loadConfig } from '@xnplane/config';
import type { ConfigInput } from '@xnplane/settings';
import { expect, it, onTestFinished } from 'vitest';
import { parse, stringify } from 'yaml';
import { start } from '../running-node.ts';
import { Remote } from './remote.ts';

type Fields = Record<string, unknown>;

export interface Subject {
  readonly file: string;
  /** `host:port` of the host API. */
  readonly api: string;
  logLines(): readonly string[];
  hangUp(): void;
}

export const SOON = { timeout: 30_000, interval: 100 };

/** The lab's file with NG on, but no AMF. */
export const withNg = (text: string): string => `${text}\nng: { amfs: [] }\n`;

export function aRemote(): Remote {
  const remote = new Remote();
  onTestFinished(() => remote.close());
  return remote;
}

export class Operator {
  private readonly subject: Subject;

  constructor(subject: Subject) {
    this.subject = subject;
  }

  async ctl(...args: string[]): Promise<string> {
    const { status, stdout, stderr } = await start(['ctl', '--api', this.subject.api, ...args]).ended;
    expect(status, stdout + stderr).toBe(0);
    return stdout;
  }

  async json(...args: string[]): Promise<Fields[]> {
    const lines = (await this.ctl(...args, '--json')).split('\n');
    return lines.flatMap((line) => (line ? [JSON.parse(line)] : []));
  }

  /** Runs `set-peer` or its like for a remote's entry. */
  entry(verb: string, { entry }: Remote, address = entry.address, ...more: string[]): Promise<string> {
    const udpPort = verb.startsWith('set') ? [`udpPort=${entry.udpPort}`] : [];
    return this.ctl(verb, address, `port=${entry.port}`, ...udpPort, ...more);
  }

  async sees({ entry }: Remote, expected: Fields): Promise<void> {
    const line = async (): Promise<unknown> =>
      (await this.json('peers')).find(({ peer }) => `${peer}`.endsWith(`:${entry.port}`));
    await expect.poll(line, { ...SOON, interval: 300 }).toMatchObject(expected);
  }

  logged(message: string): Fields[] {
    return this.subject.logLines().flatMap((line) => (line.includes(`"${message}"`) ? [JSON.parse(line)] : []));
  }

  edit(changes: Pick<ConfigInput, 'xn' | 'ng'>): void {
    const config = parse(readFileSync(this.subject.file, 'utf8'));
    writeFileSync(
      this.subject.file,
      stringify({ ...config, xn: { ...config.xn, ...changes.xn }, ng: { ...config.ng, ...changes.ng } }),
    );
  }

  async reload(changes: Pick<ConfigInput, 'xn' | 'ng'>): Promise<void> {
    const taken = (): number => this.logged('took the peers of the configuration').length;
    const before = taken();
    this.edit(changes);
    this.subject.hangUp();
    await expect.poll(taken, SOON).toBeGreaterThan(before);
  }
}

export const listsCells = ({ heard }: Remote): boolean[] =>
  heard.flatMap((pdu) => (pdu.type === 'XnSetupRequest' ? [pdu.ies.listOfServedCellsNR !== undefined] : []));

export function changesAtRunTime(subject: Subject): void {
  const operator = new Operator(subject);

  it('dials a peer that ctl names by host name, with its profile from the first message, and removes it', async () => {
    const remote = aRemote().open();
    expect(await operator.entry('set-peer', remote, 'localhost', 'profile=oai')).toBe('changed\n');
    await operator.sees(remote, { peer: `localhost:${remote.entry.port}`, state: 'up', name: remote.name });
    await operator.entry('set-peer', remote, 'localhost');
    await expect.poll(() => listsCells(remote), SOON).toEqual([false, true]);
    await operator.entry('remove-peer', remote, 'localhost');
    await expect.poll(() => remote.connected, SOON).toBe(false);
    expect(await operator.json('peers')).toEqual([]);
  });

  it('takes peers and AMFs on SIGHUP, and keeps the associations of unchanged ones and of those from ctl', async () => {
    const [kept, dropped, added, amf, own] = [aRemote(), aRemote(), aRemote(), aRemote(), aRemote()] as const;
    for (const remote of [kept, dropped, added, amf, own]) remote.open();
    await operator.entry('set-peer', own);
    await operator.reload({ xn: { peers: [kept.entry, dropped.entry] } });
    await operator.sees(dropped, { state: 'up' });
    await operator.reload({ xn: { peers: [added.entry, kept.entry] }, ng: { amfs: [amf.entry] } });
    await operator.sees(added, { state: 'up' });
    await operator.sees(amf, { protocol: 'ngap', state: 'up', name: `amf:127.0.0.1:${amf.entry.port}` });
    expect([kept, own, dropped].map((one) => [one.associations.length, one.connected])).toEqual([
      [1, true],
      [1, true],
      [1, false],
    ]);
    await operator.reload({ xn: { peers: [] }, ng: { amfs: [] } });
    await operator.entry('remove-peer', own);
    await expect.poll(() => [kept, added, amf, own].some(({ connected }) => connected), SOON).toBe(false);
    expect(operator.logged('these changes need a restart')).toEqual([]);
  });

  it('ends the association of a network that SIGHUP takes off the accept list, until ctl accepts it', async () => {
    const remote = aRemote().open(loadConfig(subject.file));
    await expect
      .poll(() => operator.logged('association up'), SOON)
      .toContainEqual(expect.objectContaining({ port: remote.entry.port }));
    await operator.reload({ xn: { accept: [] } });
    const refused = (): Fields[] => operator.logged('refused a peer that is not in xn.accept');
    await expect.poll(refused, SOON).toContainEqual(expect.objectContaining({ port: remote.entry.port }));
    await operator.ctl('add-accepted', '127.0.0.1');
    const accepted = (): Fields[] => operator.logged('association up').filter(({ port }) => port === remote.entry.port);
    await expect.poll(accepted, SOON).toHaveLength(2);
  });

  it('warns once of a dial that is refused, shows it, and logs the recovery', async () => {
    const remote = aRemote();
    const peer = `127.0.0.1:${remote.entry.port}`;
    const lines = (message: string): Fields[] => operator.logged(message).filter((line) => line.peer === peer);
    await operator.entry('set-peer', remote);
    const down = { peer, state: 'dial-failed', cause: 'refused' };
    await operator.sees(remote, { ...down, failedDials: expect.toSatisfy((count: number) => count > 1) });
    expect(await operator.json('status')).toMatchObject([{ failing: [down] }]);
    expect(await operator.json('peers')).toContainEqual(expect.objectContaining(down));
    expect(await operator.json('neighbours')).not.toContainEqual(expect.objectContaining(down));
    expect(await operator.ctl('neighbours')).toMatch(new RegExp(`${peer} +Xn +- +dial-failed +SCTP INIT was refused`));
    remote.open();
    await expect.poll(() => lines('reached a peer again'), SOON).toHaveLength(1);
    expect(lines('cannot reach a peer')).toMatchObject([{ level: 'warn', protocol: 'xnap', cause: 'refused' }]);
    await operator.entry('remove-peer', remote);
  });

  it('shows a peer that leaves Xn Setup unanswered, and one that refuses it', async () => {
    const [silent, refusing] = [aRemote().open(), aRemote().open()] as const;
    silent.manner = 'silent';
    refusing.manner = 'refuses';
    for (const remote of [silent, refusing]) await operator.entry('set-peer', remote);
    await operator.sees(refusing, { state: 'setup-refused', cause: 'misc:o-and-M-intervention' });
    await operator.sees(silent, { state: 'setup-unanswered' });
    for (const remote of [silent, refusing]) await operator.entry('remove-peer', remote);
  });

  it("takes a neighbour's cells and bar on SIGHUP, and shows it as barred or removed until ctl undoes that", async () => {
    const remote = aRemote().open();
    const { name } = remote;
    await operator.reload({ xn: { peers: [remote.entry] } });
    await operator.sees(remote, { state: 'up' });
    await operator.reload({ xn: { neighbours: [{ name, cells: [{ id: 1, pci: 77, tac: 1, ssbArfcn: 640_000 }] }] } });
    expect(await operator.json('cells', '--node', name)).toMatchObject([{ pci: 77 }]);
    await operator.reload({ xn: { neighbours: [{ name, barred: 'xn' }] } });
    await operator.sees(remote, { state: 'barred', name });
    await operator.ctl('set-neighbour', name, 'barred=none');
    await operator.sees(remote, { state: 'up' });
    await operator.ctl('remove-xn', name);
    await operator.sees(remote, { state: 'removed', name });
    await operator.ctl('restore-xn', name);
    await operator.sees(remote, { state: 'up' });
    await operator.reload({ xn: { peers: [], neighbours: [] } });
    expect(operator.logged('these changes need a restart')).toEqual([]);
  });

  it('logs on SIGHUP what a profile cannot cover', async () => {
    const neighbour = 'gnb:001-01:77:22';
    await operator.reload({ xn: { neighbours: [{ name: neighbour, profile: { underivedKey: true } }] } });
    expect(operator.logged('profileWarning')).toContainEqual(
      expect.objectContaining({ level: 'warn', code: 'underived-key', neighbour }),
    );
  });

  it('shows an NG SETUP FAILURE in ctl status', async () => {
    const amf = aRemote().open();
    amf.manner = 'refuses';
    await operator.entry('set-amf', amf, 'localhost');
    await operator.sees(amf, { state: 'setup-refused', cause: 'misc:unknown-PLMN-or-SNPN' });
    expect(await operator.ctl('status')).toContain('NG SETUP FAILURE, with the cause misc:unknown-PLMN-or-SNPN');
    await operator.entry('remove-amf', amf, 'localhost');
    expect(await operator.json('status')).toMatchObject([{ failing: [] }]);
  });
}
