/** A neighbour's cell from the file or the host, in the form of an announced one, so that procedures take either. */
import type { Step } from '@xnplane/engine';
import type { ConfiguredCell } from '@xnplane/settings';
import { neighbourEntry, prefetchNeighbourSettings } from '@xnplane/signalling';
import type { EUTRACGI, NRCGI, ServedCellsEUTRAItem, ServedCellsNRItem, TAISupportList } from '@xnplane/xnap';
import { measurementTiming } from './measurement-timing.ts';
import { type CellName, cellNameIn, type NodeName, possibleNodesOf, targetCgi } from './names.ts';

/**
 * The cell broadcasts the PLMNs that the neighbour has announced for its tracking area, or else the neighbour's own.
 * The duplex mode and the bandwidth are not known. They are placeholders that nothing reads, and that are never sent.
 */
export function asServedCell(
  name: CellName,
  { pci, tac, ssbArfcn }: ConfiguredCell,
  areas: TAISupportList | undefined,
): { readonly nr: ServedCellsNRItem } | { readonly eutra: ServedCellsEUTRAItem } {
  const announced = areas?.find((area) => area.tac === tac)?.broadcastPLMNs.map(({ plmnId }) => plmnId);
  if (name.startsWith('nr:')) {
    const cellID = targetCgi(name).nr as NRCGI;
    const nrFrequencyInfo = { nrARFCN: ssbArfcn, frequencyBandList: [] };
    return {
      nr: {
        servedCellInfoNR: {
          nrPCI: pci,
          cellID,
          tac,
          broadcastPLMN: announced ?? [cellID.plmnId],
          nrModeInfo: { tdd: { nrFrequencyInfo, nrTransmissonBandwidth: { nrscs: 'scs15', nrnrb: 'nrb11' } } },
          measurementTimingConfiguration: measurementTiming({ arfcn: ssbArfcn, scsKhz: 15 }),
          connectivitySupport: { endcSupport: 'not-supported' },
        },
      },
    };
  }
  const eUtraCgi = targetCgi(name).eUtra as EUTRACGI;
  return {
    eutra: {
      servedCellInfoEUTRA: {
        eUtraPci: pci,
        eUtraCgi,
        tac,
        broadcastPLMNs: (announced ?? [eUtraCgi.plmnId]).map((plmnId) => ({ plmnId })),
        eUtraModeInfo: { fdd: { ulEarfcn: ssbArfcn, dlEarfcn: ssbArfcn, ulEUtraTxBW: 'bw6', dlEUtraTxBW: 'bw6' } },
      },
    },
  };
}

/** What the settings say of a cell, with or without Xn: the neighbour whose id it begins with, and its TAC if listed. */
export function configuredOwnerOf(step: Step, cell: CellName): { node: NodeName; tac: number | undefined } | undefined {
  const nodes = possibleNodesOf(cell);
  prefetchNeighbourSettings(step, nodes);
  const [entry] = nodes.flatMap((node) => neighbourEntry(step, node) ?? []);
  return entry && { node: entry.name, tac: entry.cells?.find(({ id }) => cellNameIn(entry.name, id) === cell)?.tac };
}
