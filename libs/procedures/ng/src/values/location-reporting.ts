/** A request for location reports. The two protocols number its events differently, and nest its areas differently. */
import type * as Ng from '@xnplane/ngap';
import { globalCellId } from '@xnplane/ran';
import type * as Xn from '@xnplane/xnap';
import { toXnap } from './counterparts.ts';
import { cellNameOfNgapCgi } from './values.ts';

/** A single report, and the events that stop reports, leave nothing for the next node to go on with. */
const LASTING_EVENTS: ReadonlyMap<Ng.EventType, Xn.EventType> = new Map([
  ['change-of-serve-cell', 'report-upon-change-of-serving-cell'],
  ['ue-presence-in-area-of-interest', 'report-UE-moving-presence-into-or-out-of-the-Area-of-Interest'],
  [
    'change-of-serving-cell-and-UE-presence-in-the-Area-of-Interest',
    'report-upon-change-of-serving-cell-and-Area-of-Interest',
  ],
] as const);

export function xnapLocationReporting(
  ng: Ng.LocationReportingRequestType,
): Xn.LocationReportingInformation | undefined {
  const eventType = LASTING_EVENTS.get(ng.eventType);
  if (eventType === undefined) return undefined;
  const areaOfInterest = unlessEmpty(ng.areaOfInterestList?.flatMap((item) => xnapArea(item) ?? []));
  return {
    eventType,
    reportArea: 'cell',
    ...(areaOfInterest && { areaOfInterest }),
    ...(ng.locationReportingAdditionalInfo === 'includePSCell' && { additionLocationInformation: 'includePSCell' }),
  };
}

function xnapArea({
  areaOfInterest: area,
  locationReportingReferenceID: id,
}: Ng.AreaOfInterestItem): Xn.AreaOfInterestItem | undefined {
  const requestReferenceID = toXnap('LocationReportingReferenceID', 'RequestReferenceID', id);
  if (requestReferenceID === undefined) return undefined;
  const cells = area.areaOfInterestCellList
    ?.map(({ ngranCGI }) => cellNameOfNgapCgi(ngranCGI))
    .filter((name) => name !== '')
    .map(globalCellId);
  const nodes = area.areaOfInterestRANNodeList?.flatMap(({ globalRANNodeID }) => {
    const globalNGRANNodeID = toXnap('GlobalRANNodeID', 'GlobalNGRANNodeID', globalRANNodeID);
    return globalNGRANNodeID?.gnb || globalNGRANNodeID?.ngENB ? [{ globalNGRANNodeID }] : [];
  });
  return {
    listOfTAIsinAoI: area.areaOfInterestTAIList?.map(({ tai }) => ({ plmnIdentity: tai.plmnIdentity, tac: tai.tac })),
    listOfCellsinAoI: unlessEmpty(
      cells?.map(({ plmnId, ngRANCellId }) => ({ plmnIdentity: plmnId, ngRanCellId: ngRANCellId })),
    ),
    listOfRANNodesinAoI: unlessEmpty(nodes),
    requestReferenceID,
  };
}

function unlessEmpty<Item>(list: Item[] | undefined): Item[] | undefined {
  return list?.length ? list : undefined;
}
