import assert from 'node:assert/strict';
import { NAMESPACE } from '../cluster.ts';
import type { Neighbours } from '../neighbours.ts';
import { eventually, type Release } from '../release.ts';
import { type Site, type Step, underTraffic } from '../step.ts';
import { upgradeImage } from './upgrades.ts';

const GATEWAYS = ['xn-xnplane-sctp-gateway-0', 'xn-xnplane-sctp-gateway-1'];
const HEALTH_PORTS = { 'sctp-gateway': 9464, standby: 9564 };

async function configure(release: Release, gateway: object): Promise<void> {
  if (!(await release.isInstalled())) await release.install();
  await release.upgrade({ services: { 'sctp-gateway': gateway } });
}

function serves(release: Release, pod: string, container: keyof typeof HEALTH_PORTS): Promise<boolean> {
  const path = `/api/v1/namespaces/${NAMESPACE}/pods/${pod}:${HEALTH_PORTS[container]}/proxy/activez`;
  return release.kubectl('get', '--raw', path).then(
    () => true,
    () => false,
  );
}

/** Causes a fault at each gateway in turn. No UE in dual connectivity may be lost. */
async function atEach(
  { release, say }: Site,
  neighbours: Neighbours,
  what: string,
  fault: (pod: string) => Promise<unknown>,
): Promise<void> {
  const dual = await neighbours.addDualUes();
  for (const pod of GATEWAYS) {
    const start = Date.now();
    await fault(pod);
    await neighbours.answeredAfter();
    await release.settled();
    const served = await neighbours.dualUesServed();
    say(`${what} ${pod}: ${served} of ${dual} UEs in dual connectivity were kept; ${neighbours.seenSince(start)}`);
    assert.equal(served, dual);
  }
}

export const gateways: Step = {
  shows: 'two gateways behind one address, each with a standby, that lose no UE to a dead process or a deleted pod',
  async run(site) {
    const { release } = site;
    await configure(release, { replicas: 2, standby: true, addresses: [], listenOn: [] });
    await underTraffic(release, async (neighbours) => {
      await atEach(site, neighbours, 'Ended the process that served in', async (pod) => {
        const isFirst = await serves(release, pod, 'sctp-gateway');
        const [serving, other] = isFirst
          ? (['sctp-gateway', 'standby'] as const)
          : (['standby', 'sctp-gateway'] as const);
        // The shell ends with its container.
        await release.kubectl('exec', pod, '-c', serving, '--', 'sh', '-c', 'kill 1').catch(() => {});
        await eventually('the other process serves', () => serves(release, pod, other), 20);
      });
      await atEach(site, neighbours, 'Deleted', (pod) => release.kubectl('delete', 'pod', pod));
    });
  },
};

export const addresses: Step = {
  shows: 'two gateways with addresses of their own, both of which the neighbours use through an upgrade of the image',
  async run(site) {
    const { release, say } = site;
    const services = await release.kubectl('get', 'services', '-o', 'name');
    if (!services.includes('xn-xnplane-xn-1')) await configure(release, { replicas: 2 });
    const own = [await release.addressOf('xn-0'), await release.addressOf('xn-1')];
    await configure(release, { standby: false, addresses: own, listenOn: ['eth0'] });
    await underTraffic(
      release,
      async (neighbours) => {
        await eventually('each neighbour has two associations', () => neighbours.associations === 12, 30);
        say('Each neighbour dialled one gateway, and was told of the other');
        await upgradeImage(site, neighbours);
      },
      'xn-0',
    );
  },
};
