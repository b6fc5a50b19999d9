import { fromHex } from '@xnplane/aper';
import {
  activityNotified,
  addSecondary,
  cellTrafficTraced,
  counterCheckRequested,
  dataUsageReported,
  dcRrcTransferred,
  deactivateSecondaryTrace,
  indicateRach,
  modifySecondary,
  notifyActivity,
  notifyQos,
  qosNotified,
  raReportAvailable,
  reconfigurationCompleted,
  releaseSecondary,
  reportCellTrafficTrace,
  reportDataUsage,
  reportScgFailure,
  requestCounterCheck,
  requireSecondaryChange,
  requireSecondaryModification,
  requireSecondaryRelease,
  scgFailureReported,
  scgFailureTransferred,
  secondaryTraceStarted,
  secondaryTraceStopped,
  startSecondaryTrace,
  transferDcRrc,
  transferScgFailure,
} from '@xnplane/dual-connectivity';
import { transportAddress, type UeId } from '@xnplane/ran';
import type { Actor } from '../actor.ts';
import { type Scenario, scenario } from '../scenario.ts';
import { addTo, bearersAt, check, EMPTY_CONFIG, PATIENT, releasedAt, THREE_SESSIONS } from './dual-ue.ts';

/** An UL-DCCH-Message with an RRCReconfigurationComplete, and an SCGFailureInformation. */
const UE_REPORT = fromHex('0800');
const SCG_FAILURE = fromHex('00');

async function trace(M: Actor, ue: UeId, S: Actor, there: UeId): Promise<void> {
  const traceId = Uint8Array.of(0x00, 0xf1, 0x10, 0, 0, 7, 0, 1);
  const session = {
    ngRanTraceID: traceId,
    interfacesToTrace: 0x40,
    traceDepth: 'minimum',
    traceCollAddress: transportAddress('127.0.0.1'),
  } as const;
  await M.expect('done', M.run(startSecondaryTrace, { ue, trace: session }));
  await S.hear(secondaryTraceStarted);
  await S.expect('done', S.run(reportCellTrafficTrace, { ue: there, traceId, collectorAddress: '127.0.0.1' }));
  await M.hear(cellTrafficTraced);
  await M.expect('done', M.run(deactivateSecondaryTrace, { ue, traceId }));
  await S.hear(secondaryTraceStopped);
}

async function reportsOfSecondary(M: Actor, S: Actor, ue: UeId): Promise<void> {
  const usageCountDL = 2n ** 64n - 1n;
  const pduSessionTimedReportList = [
    { startTimeStamp: 0xe9000000, endTimeStamp: 0xe900003c, usageCountUL: 1n, usageCountDL },
  ];
  const usage = [
    {
      pduSessionID: 1,
      secondaryRATUsageInformation: { pduSessionUsageReport: { ratType: 'nr' as const, pduSessionTimedReportList } },
    },
  ];
  const sent = [
    S.run(requestCounterCheck, { ue, drbs: [{ drb: 17, ulCount: 0, dlCount: 0 }] }),
    S.run(notifyQos, { ue, flows: [{ session: 1, flow: 2, state: 'not-fulfilled' }] }),
    S.run(notifyActivity, { ue, reports: [{ state: 'inactive' }] }),
    S.run(reportDataUsage, { ue, usage }),
    S.run(indicateRach, { ues: [ue] }),
  ];
  for (const running of sent) await S.expect('done', running);
  await Promise.all([
    M.hear(counterCheckRequested),
    M.hear(qosNotified),
    M.hear(activityNotified),
    M.hear(raReportAvailable),
  ]);
  const [reported] = (await M.hear(dataUsageReported)).usage;
  const count =
    reported?.secondaryRATUsageInformation.pduSessionUsageReport?.pduSessionTimedReportList[0]?.usageCountDL;
  check(`${count}` === `${usageCountDL}`, 'the usage count is exact');
}

export const lifeCycleScenarios: readonly Scenario[] = [
  scenario({
    name: 'dual-connectivity',
    summary: 'A master adds a secondary node, each modifies the bearers, and the master releases it',
    nodes: { M: PATIENT, S: PATIENT },
    links: [['M', 'S']],
    async play({ M, S }) {
      const ue = await M.addUe('ue1', THREE_SESSIONS);
      const there = await addTo(M, ue, S, {
        sessions: [
          { session: 1, offerMcg: true },
          { session: 2, terminated: 'master' },
        ],
      });
      await M.expect(
        'modified',
        M.run(modifySecondary, { ue, sessions: [{ session: 3, offerMcg: true }], release: [2] }),
      );
      await S.hear(reconfigurationCompleted);
      await S.hear(reconfigurationCompleted);
      const sessions = [{ session: 1, drbs: [{ drb: 17, flows: [1, 2], bearer: 'mcg' as const }] }];
      await S.expect(
        'modified',
        S.run(requireSecondaryModification, { ue: there, sessions, refreshKey: true, rrcConfig: EMPTY_CONFIG }),
      );
      const bearers = await Promise.all([bearersAt(M, ue), bearersAt(S, there)]);
      check(
        bearers.every((view) => view === '1:secondary:17=mcg 3:secondary:19=split'),
        `both nodes have the new bearers, not ${bearers}`,
      );
      await M.expect('released', M.run(releaseSecondary, { ue }));
      await releasedAt(S, there);
    },
  }),
  scenario({
    name: 'dc-reports',
    summary: 'Master and secondary exchange RRC, traces and reports, and the secondary asks for its release',
    nodes: { M: PATIENT, S: PATIENT },
    links: [['M', 'S']],
    async play({ M, S }) {
      const ue = await M.addUe('ue1', THREE_SESSIONS);
      const there = await addTo(M, ue, S, {
        sessions: [{ session: 1 }],
        splitSrbs: ['srb1'],
        activityLevel: 'ue-level',
      });
      await M.expect('done', M.run(transferDcRrc, { ue, ueReport: UE_REPORT }));
      await S.hear(dcRrcTransferred);
      await Promise.all([trace(M, ue, S, there), reportsOfSecondary(M, S, there)]);
      await M.expect('done', M.run(reportScgFailure, { ue, rrcReport: SCG_FAILURE, failedPsCell: S.cell() }));
      await S.hear(scgFailureReported);
      await S.expect('done', S.run(transferScgFailure, { ue: there }));
      await M.hear(scgFailureTransferred);
      await S.expect('released', S.run(requireSecondaryRelease, { ue: there }));
    },
  }),
  scenario({
    name: 'dc-refused',
    summary: 'An addition, both modifications, a change and a release are refused, and the bearers stay as they were',
    nodes: {
      M: { ...PATIENT, dualConnectivity: { ...PATIENT.dualConnectivity, firstSecondaryDrbId: 29 } },
      S: { ...PATIENT, trackingAreas: [{ tac: 1, slices: [{ sst: 1 }] }] },
    },
    links: [['M', 'S']],
    async play({ M, S }) {
      const ue = await M.addUe('ue1', THREE_SESSIONS);
      await M.expect('refused', M.run(addSecondary, { ue, neighbour: S.name, sessions: [{ session: 3 }] }));
      const there = await addTo(M, ue, S, { sessions: [{ session: 2, offerMcg: true }] });
      await M.expect('refused', M.run(modifySecondary, { ue, sessions: [{ session: 3 }] }));
      await S.expect('refused', S.run(requireSecondaryModification, { ue: there, moreDrbIds: 1 }));
      await S.expect(
        'refused',
        S.run(requireSecondaryChange, { ue: there, targets: [{ node: 'gnb:001-01:99:22' }], rrcConfig: EMPTY_CONFIG }),
      );
      // The simulated secondary keeps a UE that is said to be inactive while it has not reported so itself.
      await M.expect('refused', M.run(releaseSecondary, { ue, cause: { radioNetwork: 'user-inactivity' } }));
      const bearers = await Promise.all([bearersAt(M, ue), bearersAt(S, there)]);
      check(
        bearers.every((view) => view === '2:secondary:29=split'),
        `both nodes have the first bearer, not ${bearers}`,
      );
      await M.expect('released', M.run(releaseSecondary, { ue }));
    },
  }),
];
