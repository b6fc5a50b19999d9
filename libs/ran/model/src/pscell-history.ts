import { CodecError } from '@xnplane/aper';
import { type LastVisitedPSCellInformation, ngap } from '@xnplane/ngap';
import type { SCGUEHistoryInformation } from '@xnplane/xnap';
import { type CellName, targetCgi } from './names.ts';

export interface PsCellVisit {
  readonly cell: CellName;
  readonly since: number;
}

const MAX_PSCELLS = 8;

/** The visits, the latest first, after the UE has come to `cell`. */
export function withVisit(visits: readonly PsCellVisit[], cell: CellName, now: number): readonly PsCellVisit[] {
  return visits[0]?.cell === cell ? visits : [{ cell, since: now }, ...visits].slice(0, MAX_PSCELLS);
}

/** 9.2.3.151. An entry is a Last Visited PSCell Information of NGAP, with the stay in tenths of a second. */
export function scgHistory(visits: readonly PsCellVisit[], now: number): SCGUEHistoryInformation | undefined {
  if (visits.length === 0) return undefined;
  const lastVisitedPSCellList = visits.map(({ cell, since }, index) => {
    const { nr, eUtra } = targetCgi(cell);
    const until = visits[index - 1]?.since ?? now;
    const visit = ngap.encodeType('LastVisitedPSCellInformation', {
      psCellID: nr
        ? { nrCGI: { plmnIdentity: nr.plmnId, nrCellIdentity: nr.nrCI } }
        : eUtra && { eutraCGI: { plmnIdentity: eUtra.plmnId, eutraCellIdentity: eUtra.eUtraCI } },
      timeStay: Math.min(40950, Math.max(0, Math.floor((until - since) / 100))),
    });
    return { lastVisitedPSCellInformation: visit.slice() };
  });
  return { lastVisitedPSCellList };
}

/** The entries of an SCG history. XnAP carries each as bytes, and one that does not decode is left out. */
export function psCellsIn({ lastVisitedPSCellList = [] }: SCGUEHistoryInformation): LastVisitedPSCellInformation[] {
  return lastVisitedPSCellList.flatMap(({ lastVisitedPSCellInformation: bytes }) => {
    try {
      const { psCellID, timeStay } = ngap.decodeType('LastVisitedPSCellInformation', bytes);
      return [{ psCellID, timeStay }];
    } catch (error) {
      if (error instanceof CodecError) return [];
      throw error;
    }
  });
}
