/**
 * RACH Indication (TS 38.423 8.3.20). It names its UEs, but belongs to no association.
 *
 *   ◀── RACH INDICATION
 */
import { command, indication, receiver } from '@xnplane/engine';
import { ueIdSchema } from '@xnplane/ran';
import { z } from 'zod';
import { requireLeg, secondaryUes } from '../association/directory.ts';
import { distinct } from '../association/inputs.ts';
import type { Subject } from '../host-contract.ts';
import { union } from '../state/lists.ts';

/** At the master: the UE has an RA report to fetch. */
export const raReportAvailable = indication<Subject>('raReportAvailable');

/** Sends each master one message, for its UEs among these. */
export const indicateRach = command({
  name: 'indicateRach',
  input: z.strictObject({ ues: distinct(ueIdSchema, 64) }),
  partition: ({ ues }, topology) => topology.byKey('dual-connectivity', ues[0] ?? ''),
  run({ ues }, step) {
    step.store.prefetch(secondaryUes, ues);
    const masters = ues.flatMap((ue) => {
      const { ref } = requireLeg(step, { ue }, 'secondary');
      return step.get(secondaryUes, ue)?.masters.filter((master) => master.ref === ref) ?? [];
    });
    for (const link of union(masters.map((master) => master.link))) {
      const raReportIndicationList = masters
        .filter((master) => master.link === link)
        .map(({ peerId }) => ({ mNGRANNodeUEXnAPID: peerId as number }));
      step.sendOn(link, 'RachIndication', { raReportIndicationList });
    }
  },
});

// An id that names no master's association on this link finds no handler, and is dropped.
export const rachIndicated = receiver('RachIndication', ({ link, ies }, step) => {
  for (const id of union(ies.raReportIndicationList.map((item) => item.mNGRANNodeUEXnAPID)))
    step.signal<{ raReport: undefined }, 'raReport'>(
      `${step.topology.ownerOf(id)}/${link}/${id}`,
      'raReport',
      undefined,
    );
});
