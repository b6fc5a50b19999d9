import type { Criticality, WithIeLayout } from '@xnplane/aper';
import { indicateError } from '@xnplane/global';
import { handOver, handoverEnded, prepareHandover, transferStatus } from '@xnplane/mobility';
import { errorDetected, errorIndicated } from '@xnplane/signalling';
import type { HandoverRequestAcknowledge } from '@xnplane/xnap';
import { moveUe } from '../mobility/handovers.ts';
import { type Scenario, scenario } from '../scenario.ts';

/** An IE that no release has given an id to. */
function laterIe(criticality: Criticality): WithIeLayout {
  return { ieLayout: [{ id: 65000, criticality, bytes: Uint8Array.of(0) }] };
}

const count = { pdcpSn12bits: { countValue: { pdcpSN12: 5, hfnPDCPSN12: 1 } } };
const drbs = [{ drbID: 1, pdcpStatusTransferUL: count, pdcpStatusTransferDL: count }];
const timersMs = { relocPrep: 10_000, relocOverall: 60_000 };

export const errorScenarios: readonly Scenario[] = [
  scenario({
    name: 'error-indication',
    summary: 'IEs of a later release earn a failure, diagnostics and an Error Indication; a wrong id ends the handover',
    nodes: { A: { timersMs }, B: { timersMs } },
    links: [['A', 'B']],
    async play({ A, B }) {
      const handover = { ue: await A.addUe('ue1'), cell: B.cell() };
      await A.expect('refused', A.run(handOver, { ...handover, ies: laterIe('reject') }));
      const outcome = await A.expect('prepared', A.run(prepareHandover, { ...handover, ies: laterIe('notify') }));
      await B.hear(errorDetected, ({ cause }) => cause.protocol === 'abstract-syntax-error-ignore-and-notify');

      await A.expect('done', A.run(transferStatus, { ue: handover.ue, drbs, ies: laterIe('reject') }));
      await A.hear(errorIndicated, ({ ies }) => ies.cause?.protocol === 'abstract-syntax-error-reject');

      const { acknowledge } = outcome as unknown as { acknowledge: HandoverRequestAcknowledge };
      const ies = {
        oldNGRANnodeUEXnAPID: acknowledge.sourceNGRANnodeUEXnAPID,
        newNGRANnodeUEXnAPID: acknowledge.targetNGRANnodeUEXnAPID,
      };
      const cause = { radioNetwork: 'unknown-local-NG-RAN-node-UE-XnAP-ID' } as const;
      await B.expect('done', B.run(indicateError, { neighbour: A.name, cause, ies }));
      for (const node of [A, B]) await node.hear(handoverEnded, (ended) => ended.outcome.result === 'aborted');
    },
  }),
  scenario({
    name: 'neighbour-profiles',
    summary: 'A UE goes to a neighbour and back, with NGAP-style security bitmaps and no optional IEs from one side',
    nodes: {
      A: {
        xn: {
          neighbours: [{ name: 'gnb:001-01:2:22', profile: { ngapSecurityBitmaps: true, mandatoryIesOnly: true } }],
        },
      },
      B: { xn: { neighbours: [{ name: 'gnb:001-01:1:22', profile: { ngapSecurityBitmaps: true } }] } },
    },
    links: [['A', 'B']],
    async play({ A, B }) {
      await moveUe(await moveUe(await A.addUe('ue1'), A, B), B, A);
    },
  }),
];
