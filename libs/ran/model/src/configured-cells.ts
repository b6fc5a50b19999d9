/** A neighbour's cell from the file or the host, in the form of an announced one, so that procedures take either. */
import type { ConfiguredCell } from '@xnplane/settings';
import type { EUTRACGI, NRCGI, ServedCellsEUTRAItem, ServedCellsNRItem, TAISupportList } from '@xnplane/xnap';
import { measurementTiming } from './measurement-timing.ts';
import { type CellName, targetCgi } from './names.ts';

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
