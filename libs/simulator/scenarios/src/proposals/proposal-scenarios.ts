import { releaseSecondary } from '@xnplane/dual-connectivity';
import { statusTransferred } from '@xnplane/mobility';
import { forwardingAllowed, forwardingWithdrawn } from '@xnplane/ng';
import { getUe } from '@xnplane/ran';
import {
  ALL_PROPOSALS,
  emergencySession,
  NO_EMERGENCY_ON_NR,
  sampleSession,
  sampleTrace,
} from '@xnplane/simulated-gnb';
import { addTo, bearersAt, check, PATIENT, releasedAt } from '../dual-connectivity/dual-ue.ts';
import { moveUe } from '../mobility/handovers.ts';
import { attachUe, detachUe } from '../ng/ng-scenarios.ts';
import { type Scenario, scenario } from '../scenario.ts';

const ON = { ...PATIENT, ...ALL_PROPOSALS };

export const proposalScenarios: readonly Scenario[] = [
  scenario({
    name: 'proposal-sn-status',
    summary: "A proposal: the target N asks for the status of the secondary's DRBs, and the source M collects it",
    nodes: { M: ON, N: ON, S: PATIENT },
    links: [
      ['M', 'N'],
      ['M', 'S'],
    ],
    async play({ M, N, S }) {
      const ue = await M.addUe('ue1');
      const atS = await addTo(M, ue, S);
      await moveUe(ue, M, N);
      const { status } = await N.hear(statusTransferred);
      const first = M.config.dualConnectivity.firstSecondaryDrbId;
      check(
        status.drbsSubjectToStatusTransferList?.some(({ drbID }) => drbID >= first),
        "the status has the secondary's DRB",
      );
      await releasedAt(S, atS);
    },
  }),
  scenario({
    name: 'proposal-enhanced-trace',
    summary: 'A proposal: three trace sessions follow a UE to B. C has it off, and ignores them',
    nodes: { A: ON, B: ON, C: PATIENT },
    links: [
      ['A', 'B'],
      ['B', 'C'],
    ],
    async play({ A, B, C }) {
      let ue = await A.addUe('ue1', { stored: { enhancedTraceActivation: [1, 2, 3].map(sampleTrace) } });
      for (const [from, to, traces] of [
        [A, B, 3],
        [B, C, undefined],
      ] as const) {
        ue = await moveUe(ue, from, to);
        const { context } = await to.expect('done', to.run(getUe, { ue }));
        check(context.stored.enhancedTraceActivation?.length === traces, `${to.name} has ${traces ?? 'no'} traces`);
      }
    },
  }),
  scenario({
    name: 'proposal-emergency',
    summary: 'A proposal: the indicator follows a UE to B, which then keeps its emergency session off an NR secondary',
    nodes: { A: ON, B: ON, S: ON },
    links: [
      ['A', 'B'],
      ['B', 'S'],
    ],
    async play({ A, B, S }) {
      const sessions = [sampleSession(1), emergencySession(2)];
      const ue = await moveUe(
        await A.addUe('ue1', { sessions, stored: { emergencyServiceSupport: NO_EMERGENCY_ON_NR } }),
        A,
        B,
      );
      const atS = await addTo(B, ue, S);
      check(/^1:\S+$/.test(await bearersAt(S, atS)), 'the secondary has session 1 alone');
      await B.expect('released', B.run(releaseSecondary, { ue }));
    },
  }),
  scenario({
    name: 'proposal-source-address',
    summary: 'A proposal: in an NG handover the target learns who may forward data, and withdraws that afterwards',
    nodes: { A: ON, B: ON },
    links: [],
    withAmf: true,
    async play({ A, B }, amf) {
      const sourceAddressId = ALL_PROPOSALS.proposals.sourceTransportLayerAddress.id;
      const ue = await moveUe(await attachUe(A, amf, 'ue1', {}, { sourceAddressId }), A, B);
      const { sources } = await B.hear(forwardingAllowed);
      check(sources.map(({ path }) => path).join() === 'direct,indirect', 'the source and the UPF may forward');
      await detachUe(B, ue);
      await B.hear(forwardingWithdrawn);
    },
  }),
];
