import assert from 'node:assert/strict';
import { NAMESPACE } from '../cluster.ts';
import type { Neighbours } from '../neighbours.ts';
import { eventually, PRIVATE_NETWORKS, type Release, TWO_GATEWAYS } from '../release.ts';
import { type Site, type Step, underTraffic } from '../step.ts';

const GATEWAYS = ['xn-xnplane-sctp-gateway-0', 'xn-xnplane-sctp-gateway-1'];
const HEALTH_PORTS = { 'sctp-gateway': 9464, standby: 9564 };

function serves(release: Release, pod: string, container: keyof typeof HEALTH_PORTS): Promise<boolean> {
  const path = `/api/v1/namespaces/${NAMESPACE}/pods/${pod}:${HEALTH_PORTS[container]}/proxy/activez`;
  return release.kubectl('get', '--raw', path).then(
    () => true,
    () => false,
  );
}

/** Causes a fault at each of these gateways in turn. No UE in dual connectivity may be lost. */
async function atEach(
  { release, say }: Site,
  neighbours: Neighbours,
  what: string,
  pods: readonly string[],
  fault: (pod: string) => Promise<unknown>,
): Promise<void> {
  const dual = await neighbours.addDualUes();
  for (const pod of pods) {
    const start = Date.now();
    await fault(pod);
    // A deleted pod may have no successor yet.
    await eventually(`${pod} is back`, async () => (await release.pods()).some(({ name }) => name === pod));
    await neighbours.answeredAfter();
    await release.settled();
    const served = await neighbours.dualUesServed();
    say(`${what} ${pod}: ${served} of ${dual} UEs in dual connectivity were kept; ${neighbours.seenSince(start)}`);
    assert.equal(served, dual);
  }
}

export const gateways: Step = {
  shows: 'two gateways behind one address, which lose no UE to a deleted pod',
  async run(site) {
    const { release } = site;
    await release.configureGateways(TWO_GATEWAYS);
    await underTraffic(release, (neighbours) =>
      atEach(site, neighbours, 'Deleted', GATEWAYS, (pod) => release.kubectl('delete', 'pod', pod)),
    );
  },
};

async function giveOwnAddresses(release: Release): Promise<void> {
  const services = await release.kubectl('get', 'services', '-o', 'name');
  if (!services.includes('xn-xnplane-xn-1')) await release.configureGateways(TWO_GATEWAYS);
  const own = [await release.addressOf('xn-0'), await release.addressOf('xn-1')];
  await release.configureGateways({ addresses: own, listenOn: ['eth0'], standby: true });
}

export const addresses: Step = {
  shows: 'two gateways with addresses of their own, and an association from each to every neighbour',
  async run(site) {
    const { release } = site;
    await giveOwnAddresses(release);
    const deleteEach = (neighbours: Neighbours): Promise<void> =>
      atEach(site, neighbours, 'Deleted', GATEWAYS, async (pod) => {
        await eventually('each neighbour has two associations', () => neighbours.associations === 12, 40);
        await release.kubectl('delete', 'pod', pod);
      });
    await underTraffic(release, deleteEach, { service: 'xn-0', accept: PRIVATE_NETWORKS });
  },
};

export const standby: Step = {
  shows: "a standby that takes over its gateway's address",
  async run(site) {
    const { release } = site;
    await giveOwnAddresses(release);
    const endProcess = async (pod: string): Promise<void> => {
      const isFirst = await serves(release, pod, 'sctp-gateway');
      // The shell ends with its container.
      await release
        .kubectl('exec', pod, '-c', isFirst ? 'sctp-gateway' : 'standby', '--', 'sh', '-c', 'kill 1')
        .catch(() => {});
      await eventually(
        'the other process serves',
        () => serves(release, pod, isFirst ? 'standby' : 'sctp-gateway'),
        20,
      );
    };
    await underTraffic(
      release,
      (neighbours) => atEach(site, neighbours, 'Ended the process that served in', GATEWAYS.slice(0, 1), endProcess),
      { service: 'xn-0' },
    );
  },
};
