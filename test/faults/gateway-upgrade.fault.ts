/** A sole gateway beside the services of the other release, with only the variables that the last release has. */
import { SERVICES, type ServiceName } from '@xnplane/services/names';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { until } from '../../tools/cluster/processes.ts';
import { scratchFolder } from '../cli.ts';
import { Rig } from '../cluster/rig.ts';
import { lastReleaseServices } from './last-release.ts';

const folder = scratchFolder();
const rig = new Rig();
const old = new Set<ServiceName>(SERVICES);

beforeAll(async () => {
  const release = lastReleaseServices();
  await rig.start(folder, {
    replicas: 1,
    folderOf: (service) => (old.has(service) ? release : undefined),
    edit: (text) => text.replace('relocOverall: 10000', 'relocOverall: 120000'),
  });
}, 900_000);
afterEach(({ task }) => {
  if (task.result?.state === 'fail') console.log(rig.lines.map(({ text }) => text).join('\n'));
});
afterAll(() => rig.stop());

it.each<[string, readonly ServiceName[]]>([
  ['a new gateway with old services', SERVICES.filter((service) => service !== 'sctp-gateway')],
  ['a new gateway and coordinator with old services', ['codec', 'mobility', 'dual-connectivity', 'api']],
  ['an old gateway with new services', ['sctp-gateway']],
  ['a new gateway with new services', []],
])('%s serves, and leaves nothing of the gateway that was killed', async (_, stayOld) => {
  const { neighbour, supervisor } = rig;
  const changed = SERVICES.filter((service) => old.has(service) !== stayOld.includes(service));
  for (const service of changed) if (!old.delete(service)) old.add(service);
  const others = changed.filter((service) => service !== 'sctp-gateway').flatMap((service) => supervisor.of(service));
  await Promise.all(others.map(({ child }) => supervisor.restart(child?.pid as number)));
  await supervisor.ready();

  neighbour.completes = false;
  const prepared = await neighbour.under(async () => {});
  expect(await rig.host.totals()).toMatchObject({ associations: prepared.length });
  const { setups } = neighbour;
  await rig.kill('sctp-gateway');
  await until('Xn is set up again', () => neighbour.setups > setups);
  // New services keep the UE associations for the neighbour. Its Reset reaches them only if they have followed it.
  const cause = { misc: 'unspecified' } as const;
  neighbour.send('ResetRequest', { resetRequestTypeInfo: { fullReset: {} }, cause }, 0);
  await neighbour.next('ResetResponse');
  await rig.nothingUnderWay();

  neighbour.completes = true;
  const attempts = await neighbour.under(async () => {});
  expect(new Set(attempts.map(({ answers }) => answers.join()))).toEqual(
    new Set(['HandoverRequestAcknowledge,UEContextRelease']),
  );
  expect(rig.lines.filter(({ text }) => text.includes('set an input aside'))).toEqual([]);
});
