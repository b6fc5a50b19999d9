/** The operator's bars on a neighbour. */
import { Rejection, type Step } from '@xnplane/engine';
import { ngap } from '@xnplane/ngap';
import { neighbourSettingsOf } from '@xnplane/signalling';
import type { UEHistoryInformation } from '@xnplane/xnap';
import { configuredOwnerOf } from './configured-cells.ts';
import { cellName, type NodeName } from './names.ts';

export function isXnBarred(step: Step, neighbour: NodeName): boolean {
  return neighbourSettingsOf(step, neighbour)?.barred === 'xn';
}

/** Either bar stops a handover over Xn: an interface that is barred lasts until its Xn Removal is answered. */
export function isXnHandoverBarred(step: Step, neighbour: NodeName): boolean {
  return neighbourSettingsOf(step, neighbour)?.barred !== undefined;
}

/** For commands. A bar on Xn leaves the way through the AMF open. */
export function requireHandoverAllowed(step: Step, neighbour: NodeName, over: 'xn' | 'ng'): void {
  const barred = neighbourSettingsOf(step, neighbour)?.barred;
  if (barred === 'handover') throw new Rejection('not-allowed', `handovers with ${neighbour} are barred`);
  if (barred === 'xn' && over === 'xn') throw new Rejection('not-allowed', `Xn with ${neighbour} is barred`);
}

/** A request through the AMF does not name its source. The latest cell of the UE's history is one of the source's. */
export function comesFromBarredNode(step: Step, history: UEHistoryInformation | undefined): boolean {
  const latest = history?.[0]?.ngRANCell;
  if (latest === undefined) return false;
  const { nrCGI, eutraCGI } = ngap.decodeType('LastVisitedNGRANCellInformation', latest).globalCellID;
  const cell = nrCGI
    ? cellName({ nr: { plmnId: nrCGI.plmnIdentity, nrCI: nrCGI.nrCellIdentity } })
    : eutraCGI && cellName({ eUtra: { plmnId: eutraCGI.plmnIdentity, eUtraCI: eutraCGI.eutraCellIdentity } });
  const source = cell ? configuredOwnerOf(step, cell)?.node : undefined;
  return source !== undefined && neighbourSettingsOf(step, source)?.barred === 'handover';
}
