import { createWriteStream, type WriteStream, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadConfig } from '@xnplane/config';
import type { host } from '@xnplane/contracts';
import { HostClient } from '@xnplane/host';
import { handOver, handoverEnded } from '@xnplane/mobility';
import { ownCellName, releaseUe, type UeId } from '@xnplane/ran';
import { freeUdpPort, openStack } from '@xnplane/sctp';
import { sampleConfig } from '@xnplane/simulated-gnb';
import { stringify } from 'yaml';
import { freePort, until } from '../../tools/cluster/processes.ts';
import { Supervisor } from '../../tools/cluster/supervisor.ts';
import type { Neighbour } from './neighbour.ts';
import { PlainNeighbour } from './plain-neighbour.ts';
import type { Servers } from './servers.ts';
import { XnplaneNeighbour } from './xnplane-neighbour.ts';

const LOOPBACK = '127.0.0.1';
const CELL = { id: 1, pci: 2, tac: 1, band: 78, arfcn: 632628, duplex: 'tdd', scsKhz: 30, prbs: 106 };

/** A node of two gateways, two codecs and two replicas of each family, with its host and its two neighbours. */
export class Stage {
  /** What the services have logged as errors. */
  readonly errors: string[] = [];
  readonly neighbours: Neighbour[] = [];
  supervisor!: Supervisor;
  private readonly log: WriteStream;
  private host!: HostClient;
  private arrivals = 0;

  constructor(logFile: string) {
    this.log = createWriteStream(logFile);
  }

  /** Writes a line among those of the services. */
  note(text: string): void {
    this.log.write(`${new Date().toISOString()} ${text}\n`);
  }

  async start(servers: Servers, folder: string, namespace: string): Promise<void> {
    const stack = await openStack('udp', 0);
    const [plainPort, xnplanePort, apiPort] = [await freePort(), await freePort(), await freePort()];
    const peers = [plainPort, xnplanePort].map((port) => ({ address: LOOPBACK, port, udpPort: stack.udpPort }));
    const configFile = join(folder, `${namespace}.yaml`);
    const file = {
      node: { type: 'gnb', plmn: '001-01', id: 2, idBits: 22, amfRegions: [2] },
      trackingAreas: [{ tac: 1, slices: [{ sst: 1 }] }],
      cells: [CELL],
      // A busy machine must not end an addition whose last message is merely late.
      timersMs: { dcOverall: 10_000 },
      xn: { transport: 'udp', listen: [LOOPBACK], udpPort: await freeUdpPort(), peers },
    };
    writeFileSync(configFile, stringify(file));
    const config = loadConfig(configFile);
    const xn = { transport: 'udp' as const, port: xnplanePort, udpPort: stack.udpPort, accept: ['127.0.0.0/8'] };
    // Its timers outlast each outage of the schedule, so that a late answer is still taken.
    const other = sampleConfig(1, { xn, timersMs: { relocPrep: 15_000, dcPrep: 15_000 } });
    this.neighbours.push(new PlainNeighbour(stack, plainPort, config), await XnplaneNeighbour.start(other, config));
    this.supervisor = await Supervisor.start({
      configFile,
      replicas: 2,
      gateways: 2,
      codecs: 2,
      apiPort,
      variables: { ...servers.variables, XNPLANE_NAMESPACE: namespace, XNPLANE_CONSOLE_LISTEN: 'off' },
      onStart: (service, pid) => this.note(`started ${service} pid ${pid}`),
      onLine: (line, { child }) => {
        this.note(`${child?.pid} ${line}`);
        if (/"level":"(error|fatal)"/.test(line) || !line.startsWith('{')) this.errors.push(line);
      },
    });
    await this.supervisor.ready();
    this.host = new HostClient(`${LOOPBACK}:${apiPort}`, { patienceMs: 60_000 });
    this.host.listen(({ name, payload }) => {
      const { role, ue, outcome } = payload as { role?: string; ue: UeId; outcome?: { result: string } };
      if (name === handoverEnded.name && role === 'target' && outcome?.result === 'completed')
        this.moveOn(ue, ownCellName(other, 1)).catch(() => {});
    });
    await this.host.attach();
    await until('Xn is set up', () => this.neighbours.every(({ ledger }) => ledger.setups > 0));
  }

  /** What the node still counts, once its host has released every UE that is not moving. */
  async leftovers(): Promise<string[]> {
    const { ues } = await this.host.call<host.ListUesResponse>((done) =>
      this.host.grpc.listUes({ pageSize: 1000, pageToken: '' }, done),
    );
    const own = ues.filter(({ moving, state }) => !moving && state === 'connected');
    await Promise.all(own.map(({ ue }) => this.host.run(releaseUe, { ue })));
    const { ues: count, associations, tunnels } = await this.host.totals();
    return Object.entries({ ues: count, associations, tunnels }).flatMap(([name, left]) =>
      left ? [`${left} ${name}`] : [],
    );
  }

  async stop(): Promise<void> {
    this.host?.close();
    await Promise.all(this.neighbours.map((neighbour) => neighbour.close()));
    await this.supervisor?.stop();
    this.log.end();
  }

  /** The host hands every third UE that has arrived on to the xnplane neighbour, and releases the others. */
  private async moveOn(ue: UeId, cell: string): Promise<void> {
    if (++this.arrivals % 3 === 0 && (await this.host.run(handOver, { ue, cell })).result === 'completed') return;
    await this.host.run(releaseUe, { ue });
  }
}
