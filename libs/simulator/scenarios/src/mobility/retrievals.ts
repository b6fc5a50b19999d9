import { fromHex } from '@xnplane/aper';
import type { Command } from '@xnplane/engine';
import {
  multicastPagingRequested,
  pageMulticastGroup,
  pageUe,
  pagingRequested,
  reportArrival,
  requestSmallDataTermination,
  retrievalEnded,
  retrieveUeContext,
  smallDataStarted,
  smallDataTransferred,
  transferSmallData,
} from '@xnplane/mobility';
import { modifyUe, type UeId } from '@xnplane/ran';
import { sampleMacI } from '@xnplane/simulated-gnb';
import type { Actor } from '../actor.ts';
import { type Scenario, scenario } from '../scenario.ts';

type Retrieve = typeof retrieveUeContext extends Command<unknown, infer Given> ? Given : never;

/** The UE's C-RNTI at the old node serves as its I-RNTI too. */
async function addInactiveUe(node: Actor, ue: UeId, rnti: number): Promise<void> {
  await node.addUe(ue, { cRnti: rnti });
  await node.expect('done', node.run(modifyUe, { ue, state: 'inactive', suspension: { iRnti: rnti } }));
}

/** What the UE says when it turns up in the first cell of `to`. */
function turningUp(ue: UeId, rnti: number, from: Actor, to: Actor): Retrieve {
  const cell = to.cell();
  return { ue, neighbour: from.name, cell, cRnti: rnti + 100, macI: sampleMacI(from.config, ue, rnti, cell) };
}

async function relocate(retrieve: Retrieve, from: Actor, to: Actor): Promise<void> {
  const { ue } = retrieve;
  await to.expect('retrieved', to.run(retrieveUeContext, retrieve));
  await to.expect('done', to.run(reportArrival, { ue }));
  await from.hear(retrievalEnded, (one) => one.ue === ue && one.outcome.result === 'completed');
}

/** PDCP PDUs of SRB2 around an empty ULInformationTransfer and DLInformationTransfer, with a null MAC-I. */
const [UPLINK, DOWNLINK] = [fromHex('0000380000000000'), fromHex('0000280000000000')];

export const retrievalScenarios: readonly Scenario[] = [
  scenario({
    name: 'retrieve-context',
    summary:
      'A paged UE resumes at a neighbour, a wrong MAC-I is refused, an RNA update stays, and a UE re-establishes',
    nodes: { A: {}, B: {} },
    links: [['A', 'B']],
    async play({ A, B }) {
      await addInactiveUe(A, 'ue1', 1);
      const area = { ranAreas: [{ tac: 1 }] };
      await A.expect('paged', A.run(pageUe, { ue: 'ue1', area, identityIndex: 5, drx: 'v128' }));
      await B.hear(pagingRequested);
      const members = [{ identityIndex: 5 }];
      await A.expect('paged', A.run(pageMulticastGroup, { session: { tmgi: 0x00000100f110 }, area, members }));
      await B.hear(multicastPagingRequested);

      const resuming = { ...turningUp('ue1', 1, A, B), resume: { iRnti: 1 } };
      await B.expect('refused', B.run(retrieveUeContext, { ...resuming, macI: resuming.macI ^ 1 }));
      await relocate(resuming, A, B);

      await addInactiveUe(A, 'ue2', 2);
      const updating = { ...turningUp('ue2', 2, A, B), resume: { iRnti: 2, rnaUpdate: true } };
      await B.expect('refused', B.run(retrieveUeContext, updating));
      await A.hear(retrievalEnded, ({ outcome }) => outcome.result === 'kept');

      await A.addUe('ue3', { cRnti: 3 });
      const reestablishment = { cRnti: 3, pci: A.config.cells[0]?.pci ?? 0 };
      await relocate({ ...turningUp('ue3', 3, A, B), reestablishment }, A, B);
    },
  }),
  scenario({
    name: 'small-data',
    summary: 'A neighbour relays small data while the context stays; to one that does not relay, the context moves',
    nodes: { A: {}, B: {}, C: { mobility: { relaySmallData: false } } },
    links: [
      ['A', 'B'],
      ['A', 'C'],
    ],
    async play({ A, B, C }) {
      const ue = 'ue1';
      await addInactiveUe(A, ue, 1);
      const resume = { iRnti: 1, smallData: true };
      await B.expect('small-data', B.run(retrieveUeContext, { ...turningUp(ue, 1, A, B), resume }));
      await A.hear(smallDataStarted);
      await B.expect('done', B.run(transferSmallData, { ue, rrcContainer: UPLINK }));
      await A.hear(smallDataTransferred);
      await A.expect('done', A.run(transferSmallData, { ue, rrcContainer: DOWNLINK }));
      await B.hear(smallDataTransferred);
      await B.expect('done', B.run(requestSmallDataTermination, { ue }));
      await A.hear(retrievalEnded, ({ outcome }) => outcome.result === 'kept');
      await B.hear(retrievalEnded);

      await addInactiveUe(A, 'ue2', 2);
      await relocate({ ...turningUp('ue2', 2, A, C), resume: { iRnti: 2, smallData: true } }, A, C);
    },
  }),
];
