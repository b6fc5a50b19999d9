import { setServedCells } from '@xnplane/global';
import { cancelHandover, handOver, handoverEnded, prepareHandover } from '@xnplane/mobility';
import { ngConnected, ngDisconnected, pathSwitched, requestUeRelease, resetNg, sendUeNgap } from '@xnplane/ng';
import type { UeId } from '@xnplane/ran';
import type { SimulatedAmf, Subscription } from '@xnplane/simulated-amf';
import { sampleInitialUeMessage, sampleSession, sampleUe, type UeRegistration } from '@xnplane/simulated-gnb';
import type { Actor } from '../actor.ts';
import { moveUe } from '../mobility/handovers.ts';
import { type Scenario, scenario } from '../scenario.ts';

/** Registers a UE, and opens its NG connection. */
export async function attachUe(
  node: Actor,
  amf: SimulatedAmf,
  ue: UeId,
  changes: Partial<UeRegistration> = {},
  subscription: Subscription = {},
): Promise<UeId> {
  amf.subscribe(sampleUe(node.config, ue, changes), subscription);
  await node.addUe(ue, changes);
  await node.expect('done', node.run(sendUeNgap, { ue, type: 'InitialUEMessage', ies: sampleInitialUeMessage }));
  await node.hear(ngConnected, (connected) => connected.ue === ue);
  return ue;
}

export async function detachUe(node: Actor, ue: UeId): Promise<void> {
  await node.expect('done', node.run(requestUeRelease, { ue }));
  await node.hear(ngDisconnected, (disconnected) => disconnected.ue === ue);
}

const otherSlice = sampleSession(2, { sNSSAI: { sst: 2, sd: 1 } });

export const ngScenarios: readonly Scenario[] = [
  scenario({
    name: 'path-switch',
    summary: 'After an Xn handover the simulated AMF switches one session, and releases another',
    nodes: { A: {}, B: {} },
    links: [['A', 'B']],
    withAmf: true,
    async play({ A, B }, amf) {
      const ue = await attachUe(A, amf, 'ue1', { sessions: [sampleSession(1), otherSlice] }, { unswitchable: [2] });
      const arrived = await moveUe(ue, A, B);
      await B.hear(pathSwitched, ({ released }) => released[0]?.session === 2);
      await detachUe(B, arrived);
    },
  }),
  scenario({
    name: 'path-switch-failure',
    summary: 'The core cannot switch the path. The target lets go, and the source asks for release at TXnRELOCoverall',
    nodes: { A: { timersMs: { relocOverall: 100 } }, B: {} },
    links: [['A', 'B']],
    withAmf: true,
    async play({ A, B }, amf) {
      const ue = await attachUe(A, amf, 'ue1', {}, { unswitchable: [1] });
      await A.expect('expired', A.run(handOver, { ue, cell: B.cell() }));
      await B.hear(handoverEnded, ({ outcome }) => outcome.result === 'path-switch-failed');
      await A.hear(ngDisconnected);
    },
  }),
  scenario({
    name: 'ng-handover',
    summary: 'Two gNBs have no Xn, so a UE moves through the simulated AMF. An NG Reset then releases it',
    nodes: { A: {}, B: {} },
    links: [],
    withAmf: true,
    async play({ A, B }, amf) {
      await moveUe(await attachUe(A, amf, 'ue1'), A, B);
      await B.expect('done', B.run(resetNg, {}));
    },
  }),
  scenario({
    name: 'ng-handover-no-status',
    summary: 'The AMF relays no RAN status, and an NG handover completes without it',
    nodes: { A: {}, B: {} },
    links: [],
    withAmf: true,
    async play({ A, B }, amf) {
      amf.relaysRanStatus = false;
      await detachUe(B, await moveUe(await attachUe(A, amf, 'ue1'), A, B));
    },
  }),
  scenario({
    name: 'ng-new-area',
    summary: 'A gNB moves its cells to a new tracking area and tells the AMF. A UE then connects there',
    nodes: { A: {} },
    links: [],
    withAmf: true,
    async play({ A }, amf) {
      const cells = A.config.cells.map((cell) => ({ ...cell, tac: 2 }));
      await A.expect('changed', A.run(setServedCells, { cells, trackingAreas: [{ tac: 2, slices: [{ sst: 1 }] }] }));
      await detachUe(A, await attachUe(A, amf, 'ue1'));
    },
  }),
  scenario({
    name: 'ng-handover-refused',
    summary: 'The target of an NG handover lacks the slice',
    nodes: { A: {}, B: { trackingAreas: [{ tac: 1, slices: [{ sst: 1 }] }] } },
    links: [],
    withAmf: true,
    async play({ A, B }, amf) {
      const ue = await attachUe(A, amf, 'ue1', { sessions: [otherSlice] });
      await A.expect('refused', A.run(handOver, { ue, cell: B.cell() }));
      await detachUe(A, ue);
    },
  }),
  scenario({
    name: 'ng-handover-cancel',
    summary: 'The source prepares an NG handover, and cancels it',
    nodes: { A: {}, B: {} },
    links: [],
    withAmf: true,
    async play({ A, B }, amf) {
      const ue = await attachUe(A, amf, 'ue1');
      await A.expect('prepared', A.run(prepareHandover, { ue, cell: B.cell() }));
      await A.expect('done', A.run(cancelHandover, { ue }));
      await B.hear(handoverEnded, ({ outcome }) => outcome.result === 'cancelled');
      await detachUe(A, ue);
    },
  }),
];
