/**
 * Mobility Settings Change (TS 38.423 8.4.9), in both roles. All changes are in steps of 0.5 dB.
 *
 *   MOBILITY CHANGE REQUEST ──▶
 *   ◀── ACKNOWLEDGE | FAILURE      the failure may say which range is permitted
 */

import {
  type Answered,
  type AnswerOf,
  type Definition,
  type Expiry,
  end,
  machine,
  type Ref,
  receiver,
  type Step,
} from '@xnplane/engine';
import { cellNameOfGlobalId, globalCellId, HOST_LATE, ownCell } from '@xnplane/ran';
import type {
  MobilityChangeAcknowledge,
  MobilityParametersModificationRange,
  SSBOffsetInformation,
} from '@xnplane/xnap';
import { answerOnInterface, type Interface, interfaceServing } from '../interface/instances.ts';
import { requireNoOpenRequest } from '../interface/interface-command.ts';
import { some } from '../interface/values.ts';
import { decideMobilityChange, type MobilityChange, type Range, type SsbChange } from './host-contract.ts';

type CellPair = Pick<MobilityChangeAcknowledge, 'ngRANnode1CellID' | 'ngRANnode2CellID'>;

interface Requesting {
  readonly name: 'requesting';
  readonly xn: Interface;
}

const requester = machine<Requesting, { unanswered: Expiry }>({
  name: 'mobility-change-requester',
  states: {
    requesting: {
      MobilityChangeAcknowledge: () => end('completed'),
      MobilityChangeFailure(_, failure) {
        const { cause, mobilityParametersModificationRange: range } = failure;
        const ssbRanges = failure.ngRANnode2SSBOffsetsModificationRange?.map((ie) => ({
          index: ie.ssbIndex,
          ...rangeOf(ie.ssbobilityParametersModificationRange),
        }));
        return end('refused', { cause, range: range && rangeOf(range), ssbRanges });
      },
      unanswered: () => end('timed-out'),
    },
  },
});

/** An answer names its request by the two cells. */
const keyOf = (cells: CellPair): string =>
  `${cellNameOfGlobalId(cells.ngRANnode1CellID)} ${cellNameOfGlobalId(cells.ngRANnode2CellID)}`;

const requesterOf = (step: Step, xn: Interface, cells: CellPair): Ref => requester.refAt(step, xn.link, keyOf(cells));

export function requestMobilityChange(step: Step, xn: Interface, change: MobilityChange): void {
  const { cell, neighbourCell, proposed, made, ssbs, cause } = change;
  const cells = { ngRANnode1CellID: globalCellId(cell), ngRANnode2CellID: globalCellId(neighbourCell) };
  const offsets = ssbs.map((ssb) => ({
    ngRANnode1SSBOffsets: ssb.made && offsetIe(ssb.made),
    ngRANnode2ProposedSSBOffsets: offsetIe(ssb.proposed),
  }));
  requireNoOpenRequest(step, requesterOf(step, xn, cells));
  step.spawn(requester, xn, keyOf(cells), (self) => {
    self.hold();
    self.send('MobilityChangeRequest', {
      ...cells,
      ngRANnode1MobilityParameters: made === undefined ? undefined : { handoverTriggerChange: made },
      ngRANnode2ProposedMobilityParameters: { handoverTriggerChange: proposed },
      cause,
      ssbOffsetsList: some(offsets),
    });
    self.start('unanswered', self.config.timersMs.response);
    return { name: 'requesting' as const, xn };
  });
}

const requested = receiver('MobilityChangeRequest', ({ link, seq, ies }, step) => {
  const cells = { ngRANnode1CellID: ies.ngRANnode1CellID, ngRANnode2CellID: ies.ngRANnode2CellID };
  const cell = cellNameOfGlobalId(cells.ngRANnode2CellID);
  const neighbourCell = cellNameOfGlobalId(cells.ngRANnode1CellID);
  const xn = interfaceServing(step, link, neighbourCell);
  // 8.4.9.3: only a trigger of one of our own cells can be changed. The neighbour's cell need not be known.
  if (xn === undefined || ownCell(step, cell) === undefined) {
    step.sendOn(link, 'MobilityChangeFailure', { ...cells, cause: { radioNetwork: 'cell-not-available' } });
    return;
  }
  step.spawn(responder, xn, String(seq), (self) => {
    self.ask(decideMobilityChange, {
      neighbour: xn.neighbour,
      cell,
      neighbourCell,
      proposed: ies.ngRANnode2ProposedMobilityParameters.handoverTriggerChange,
      made: ies.ngRANnode1MobilityParameters?.handoverTriggerChange,
      ssbs: (ies.ssbOffsetsList ?? []).map((item) => ({
        proposed: offsetOf(item.ngRANnode2ProposedSSBOffsets),
        made: item.ngRANnode1SSBOffsets && offsetOf(item.ngRANnode1SSBOffsets),
      })),
      cause: ies.cause,
    });
    return { name: 'asking' as const, xn, context: cells };
  });
});

interface Asking {
  readonly name: 'asking';
  readonly xn: Interface;
  readonly context: CellPair;
}

const responder = machine<Asking, { decideMobilityChange: Answered<AnswerOf<typeof decideMobilityChange>> }>({
  name: 'mobility-change-responder',
  states: {
    asking: {
      decideMobilityChange({ context: cells }, { answer }, self) {
        if (answer?.accept) {
          self.send('MobilityChangeAcknowledge', cells);
          return end('answered');
        }
        const ssbRanges = (answer?.ssbRanges ?? []).map((range) => ({
          ssbIndex: range.index,
          ssbobilityParametersModificationRange: rangeIe(range),
        }));
        self.send('MobilityChangeFailure', {
          ...cells,
          cause: answer?.cause ?? HOST_LATE,
          mobilityParametersModificationRange: answer?.range && rangeIe(answer.range),
          ngRANnode2SSBOffsetsModificationRange: some(ssbRanges),
        });
        return end('answered');
      },
    },
  },
});

const rangeIe = ({ lower, upper }: Range): MobilityParametersModificationRange => ({
  handoverTriggerChangeLowerLimit: lower,
  handoverTriggerChangeUpperLimit: upper,
});
const rangeOf = (ie: MobilityParametersModificationRange): Range => ({
  lower: ie.handoverTriggerChangeLowerLimit,
  upper: ie.handoverTriggerChangeUpperLimit,
});
const offsetIe = (ssb: SsbChange): SSBOffsetInformation => ({
  ssbIndex: ssb.index,
  ssbTriggeringOffset: { handoverTriggerChange: ssb.change },
});
const offsetOf = (ie: SSBOffsetInformation): SsbChange => ({
  index: ie.ssbIndex,
  change: ie.ssbTriggeringOffset.handoverTriggerChange,
});

export const mobilitySettingsDefinitions: readonly Definition[] = [
  requester,
  answerOnInterface('MobilityChangeAcknowledge', requesterOf),
  answerOnInterface('MobilityChangeFailure', requesterOf),
  requested,
  responder,
  decideMobilityChange,
];
