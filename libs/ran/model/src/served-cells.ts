/** Our own cells as XnAP describes them (9.2.2.11 to 9.2.2.14). */
import { CodecError } from '@xnplane/aper';
import type { CellConfig, Config, NeighbourOfCell, Problem } from '@xnplane/settings';
import {
  type EUTRACGI,
  type EUTRATransmissionBandwidth,
  type NeighbourInformationEUTRAItem,
  type NeighbourInformationNRItem,
  type NPNBroadcastInformation,
  type NRCGI,
  type NRFrequencyInfo,
  type NRNRB,
  type NRSCS,
  type NRTransmissionBandwidth,
  type ServedCellsEUTRAItem,
  type ServedCellsNRItem,
  xnap,
} from '@xnplane/xnap';
import { measurementTiming, ssbArfcn } from './measurement-timing.ts';
import { type CellName, ownCellName, plmnIdentity, targetCgi } from './names.ts';

export type NamedCell = CellConfig & { readonly name: CellName };
type Fields = Readonly<Record<string, unknown>>;

const NO_EN_DC = { endcSupport: 'not-supported' } as const;

export function servedNrCell(cell: NamedCell): ServedCellsNRItem {
  const cellID = targetCgi(cell.name).nr as NRCGI;
  const bandwidth = nrBandwidth(cell);
  // The supplementary uplink is described beside the uplink that it supplements.
  const uplink = (arfcn: number): NRFrequencyInfo => nrCarrier(arfcn, cell.band, cell.sul);
  const item: ServedCellsNRItem = {
    servedCellInfoNR: {
      nrPCI: cell.pci,
      cellID,
      tac: cell.tac,
      ranac: cell.ranac,
      broadcastPLMN: cell.plmns?.map(plmnIdentity) ?? [cellID.plmnId],
      nrModeInfo:
        cell.duplex === 'fdd'
          ? {
              fdd: {
                ulNRFrequencyInfo: uplink(cell.ulArfcn ?? cell.arfcn),
                dlNRFrequencyInfo: nrCarrier(cell.arfcn, cell.band),
                ulNRTransmissonBandwidth: bandwidth,
                dlNRTransmissonBandwidth: bandwidth,
              },
            }
          : { tdd: { nrFrequencyInfo: uplink(cell.arfcn), nrTransmissonBandwidth: bandwidth } },
      measurementTimingConfiguration: measurementTiming(cell),
      connectivitySupport: NO_EN_DC,
      npnBroadcastInformation: cell.npn && npnInformation(cell.npn, cellID.plmnId),
    },
    ...neighbourLists(cell),
  };
  return cell.ies ? merged(item, otherIes(cell.ies, 'ServedCellsNRItem')) : item;
}

export function servedEutraCell(cell: NamedCell): ServedCellsEUTRAItem {
  const eUtraCgi = targetCgi(cell.name).eUtra as EUTRACGI;
  const bandwidth = `bw${cell.prbs}` as EUTRATransmissionBandwidth;
  const specialSubframeInfo = {
    specialSubframePattern: 'ssp7',
    cyclicPrefixDL: 'normal',
    cyclicPrefixUL: 'normal',
  } as const;
  const item: ServedCellsEUTRAItem = {
    servedCellInfoEUTRA: {
      eUtraPci: cell.pci,
      eUtraCgi,
      tac: cell.tac,
      ranac: cell.ranac,
      broadcastPLMNs: (cell.plmns?.map(plmnIdentity) ?? [eUtraCgi.plmnId]).map((plmnId) => ({ plmnId })),
      eUtraModeInfo:
        cell.duplex === 'fdd'
          ? {
              fdd: {
                ulEarfcn: cell.ulArfcn ?? cell.arfcn,
                dlEarfcn: cell.arfcn,
                ulEUtraTxBW: bandwidth,
                dlEUtraTxBW: bandwidth,
              },
            }
          : { tdd: { earfcn: cell.arfcn, eUtraTxBW: bandwidth, subframeAssignmnet: 'sa2', specialSubframeInfo } },
    },
    ...neighbourLists(cell),
  };
  return cell.ies ? merged(item, otherIes(cell.ies, 'ServedCellsEUTRAItem')) : item;
}

function nrBandwidth({ scsKhz, prbs }: Pick<CellConfig, 'scsKhz' | 'prbs'>): NRTransmissionBandwidth {
  return { nrscs: `scs${scsKhz}` as NRSCS, nrnrb: `nrb${prbs}` as NRNRB };
}

/** 8.4.1.2: a cell with a supplementary uplink has both SUL Information and the Supported SUL Band List. */
function nrCarrier(nrARFCN: number, nrFrequencyBand: number, sul?: CellConfig['sul']): NRFrequencyInfo {
  return {
    nrARFCN,
    sulInformation: sul && { sulFrequencyInfo: sul.arfcn, sulTransmissionBandwidth: nrBandwidth(sul) },
    frequencyBandList: [{ nrFrequencyBand, supportedSULBandList: sul && [{ sulBandItem: sul.band }] }],
  };
}

function npnInformation(npn: NonNullable<CellConfig['npn']>, ownPlmn: number): NPNBroadcastInformation {
  const entries = npn.map(({ plmn, nids = [], cags = [] }) => ({
    plmnId: plmn ? plmnIdentity(plmn) : ownPlmn,
    nids,
    cags,
  }));
  if (npn[0]?.nids) {
    const broadcastSNPNIDList = entries.map(({ plmnId, nids }) => ({
      plmnId,
      broadcastNIDList: nids.map((nid) => ({ nid: Number.parseInt(nid, 16) })),
    }));
    return { snpnInformation: { broadcastSNPNIDList } };
  }
  const broadcastPNINPNIDInformation = entries.map(({ plmnId, cags }) => ({
    plmnId,
    broadcastCAGIdentifierList: cags.map((cagIdentifier) => ({ cagIdentifier })),
  }));
  return { pniNpnInformation: { broadcastPNINPNIDInformation } };
}

function neighbourLists({
  neighbours = [],
}: CellConfig): Pick<ServedCellsNRItem, 'neighbourInfoNR' | 'neighbourInfoEUTRA'> {
  const nr = neighbours.filter(({ cell }) => cell.startsWith('nr:')).map(nrNeighbour);
  const eutra = neighbours.filter(({ cell }) => cell.startsWith('eutra:')).map(eutraNeighbour);
  return { neighbourInfoNR: nr.length > 0 ? nr : undefined, neighbourInfoEUTRA: eutra.length > 0 ? eutra : undefined };
}

function nrNeighbour(neighbour: NeighbourOfCell): NeighbourInformationNRItem {
  const { cell, pci, tac, ranac, arfcn, ulArfcn, band = 1 } = neighbour;
  return {
    nrPCI: pci,
    nrCgi: targetCgi(cell).nr as NRCGI,
    tac,
    ranac,
    nrModeInfo:
      ulArfcn === undefined
        ? { tddInfo: { nrFreqInfo: nrCarrier(arfcn, band) } }
        : { fddInfo: { ulNRFreqInfo: nrCarrier(ulArfcn, band), dlNRFequInfo: nrCarrier(arfcn, band) } },
    connectivitySupport: NO_EN_DC,
    measurementTimingConfiguration: measurementTiming(neighbour),
  };
}

function eutraNeighbour({ cell, pci, arfcn, tac, ranac }: NeighbourOfCell): NeighbourInformationEUTRAItem {
  return { eUtraPCI: pci, eUtraCgi: targetCgi(cell).eUtra as EUTRACGI, earfcn: arfcn, tac, ranac };
}

/** For each kind of list item: the IE that describes the cell, and the IEs that stand beside it. */
const ITEMS = {
  ServedCellsNRItem: ['servedCellInfoNR', 'neighbourInfoNR', 'neighbourInfoEUTRA', 'servedCellSpecificInfoReqNR'],
  ServedCellsEUTRAItem: ['servedCellInfoEUTRA', 'neighbourInfoNR', 'neighbourInfoEUTRA', 'sfnOffset'],
} as const;

/** Sorts a cell's `ies`, which mix both levels, into the shape of the list item. */
function otherIes(ies: Fields, type: keyof typeof ITEMS): unknown {
  const [information, ...beside] = ITEMS[type];
  const entries = Object.entries(ies);
  const isBeside = ([key]: [string, unknown]): boolean => beside.some((other) => other === key);
  const within = Object.fromEntries(entries.filter((entry) => !isBeside(entry)));
  return xnap.fromPlainJson(type, { [information]: within, ...Object.fromEntries(entries.filter(isBeside)) });
}

const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Uint8Array);

/** A list or a plain value replaces the one below it. */
function merged<Value>(base: Value, over: unknown): Value {
  if (!isFields(base) || !isFields(over)) return over as Value;
  const changes = Object.entries(over).map(([key, value]) => [key, merged(base[key], value)]);
  return { ...base, ...Object.fromEntries(changes) };
}

/** The node acts on these itself, so `ies` may not make its announcement say otherwise. */
const OWN_KEYS: Readonly<Record<string, keyof CellConfig>> = {
  nrPCI: 'pci',
  eUtraPci: 'pci',
  cellID: 'id',
  eUtraCgi: 'id',
  tac: 'tac',
  ranac: 'ranac',
  broadcastPLMN: 'plmns',
  broadcastPLMNs: 'plmns',
  measurementTimingConfiguration: 'measurementTiming',
  npnBroadcastInformation: 'npn',
};

/** The faults of cells that only their encoding shows. The schema of the configuration has found all others. */
export function* servedCellProblems({ node }: Pick<Config, 'node'>, cells: readonly CellConfig[]): Generator<Problem> {
  for (const [index, cell] of cells.entries()) {
    const timed = cell.measurementTiming === undefined ? undefined : ssbArfcn(measurementTiming(cell));
    if (timed !== undefined && timed !== (cell.ssbArfcn ?? timed))
      yield {
        path: ['cells', index, 'ssbArfcn'],
        message: `must be ${timed}, the first frequency of measurementTiming`,
      };
    if (cell.ies === undefined) continue;
    for (const key of Object.keys(cell.ies).filter((one) => Object.hasOwn(OWN_KEYS, one)))
      yield { path: ['cells', index, 'ies', key], message: `must be given by the cell's key ${OWN_KEYS[key]}` };
    try {
      const named = { ...cell, name: ownCellName({ node }, cell.id) };
      if (node.type === 'gnb') xnap.encodeType('ServedCellsNRItem', servedNrCell(named));
      else xnap.encodeType('ServedCellsEUTRAItem', servedEutraCell(named));
    } catch (error) {
      if (!(error instanceof CodecError)) throw error;
      const within = error.path.replace(/^ServedCells\w+Item\.?/, '').replace(/^servedCellInfo\w+\.?/, '');
      yield {
        path: ['cells', index, 'ies', ...(within ? within.split('.') : [])],
        message: `is wrong: ${error.reason}`,
      };
    }
  }
}
