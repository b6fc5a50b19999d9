/** The commands that send the procedures of one message. */

import { type Command, command, type PeerId } from '@xnplane/engine';
import { globalCellId, targetCgi, transportAddress } from '@xnplane/ran';
import { xnapIes } from '@xnplane/signalling';
import type { MessageName, Messages } from '@xnplane/xnap';
import { z } from 'zod';
import { partitionOfLegs, requireLeg, secondaryUes } from '../association/directory.ts';
import { type Address, addressShape } from '../association/host-contract.ts';
import type { Role } from '../state/configuration.ts';
import { orNone, union } from '../state/lists.ts';
import {
  deactivateSecondaryTraceShape,
  indicateRachInput,
  indicateSecondaryAddressesShape,
  notifyActivityShape,
  notifyPsCellSwitchShape,
  notifyQosShape,
  reportCellTrafficTraceShape,
  reportDataUsageShape,
  reportScgFailureShape,
  requestCounterCheckShape,
  startSecondaryTraceShape,
  transferDcRrcShape,
  transferDrbStatusShape,
  transferEarlyDrbStatusShape,
  transferF1cShape,
} from './host-contract.ts';
import { activityNotification, dataUsage, notificationControl } from './notifications.ts';
import { counterCheck, f1cTransfer, rrcTransfer } from './rrc.ts';
import { scgFailureReport, scgFailureTransfer } from './scg-failure.ts';
import { cellTrafficTrace, traceDeactivation, traceStart } from './trace.ts';
import type { Transfer, TransferEvents } from './transfer.ts';
import { addressIndication, cellSwitch, earlyStatusTransfer, statusTransfer } from './user-plane.ts';

type Input<Name extends MessageName, Shape extends z.ZodRawShape> = z.ZodObject<
  typeof addressShape & Shape & { ies: z.ZodOptional<ReturnType<typeof xnapIes<Name>>> },
  z.core.$strict
>;

/** The command that sends a transfer's message. It is done when the message has gone. */
export function transferCommand<Name extends MessageName, Shape extends z.ZodRawShape>(
  name: string,
  { message, sender }: Transfer<Name>,
  shape: Shape,
  iesOf: (input: z.output<z.ZodObject<Shape>>, role: Role) => Partial<Messages[NoInfer<Name>]>,
): Command<z.output<Input<Name, Shape>>, z.input<Input<Name, Shape>>> {
  const input = z.strictObject({ ...addressShape, ...shape, ies: xnapIes(message).optional() });
  // zod cannot work out the members of a shape that is a type parameter.
  type Parsed = Address & z.output<z.ZodObject<Shape>> & { readonly ies?: object };
  return command<Parsed, unknown>({
    name,
    input: input as unknown as z.ZodType<Parsed>,
    partition: partitionOfLegs,
    run(given, step) {
      const { ref, role } = requireLeg<TransferEvents>(step, given, sender);
      step.forward(ref, 'transfer', { message, ies: { ...iesOf(given, role), ...given.ies } });
    },
  }) as never;
}

export const transferDcRrc = transferCommand(
  'transferDcRrc',
  rrcTransfer,
  transferDcRrcShape,
  ({ splitSrb, ueReport, fastMcgRecovery, qoe }, role) => ({
    splitSRBRRCTransfer: splitSrb,
    ueReportRRCTransfer: ueReport && { rrcContainer: ueReport },
    [role === 'master' ? 'fastMCGRecoveryRRCTransferMNToSN' : 'fastMCGRecoveryRRCTransferSNToMN']: fastMcgRecovery && {
      rrcContainer: fastMcgRecovery,
    },
    qoEMeasurementResults: qoe,
  }),
);

export const requestCounterCheck = transferCommand(
  'requestCounterCheck',
  counterCheck,
  requestCounterCheckShape,
  ({ drbs }) => ({
    bearersSubjectToCounterCheck: drbs.map(({ drb, ...rest }) => ({ drbID: drb, ...rest })),
  }),
);

export const transferF1c = transferCommand('transferF1c', f1cTransfer, transferF1cShape, ({ traffic }) => ({
  f1cTrafficContainer: traffic,
}));

export const notifyQos = transferCommand('notifyQos', notificationControl, notifyQosShape, ({ flows }) => ({
  pduSessionResourcesNotifyList: union(flows.map(({ session }) => session)).map((pduSessionId) => ({
    pduSessionId,
    qosFlowsNotificationContrIndInfo: flows
      .filter(({ session }) => session === pduSessionId)
      .map(({ flow, state, alternative }) => ({
        qosFlowIdentifier: flow,
        notificationInformation: state,
        currentQoSParaSetIndex: alternative,
      })),
  })),
}));

export const notifyActivity = transferCommand(
  'notifyActivity',
  activityNotification,
  notifyActivityShape,
  ({ reports, pagingFailed }) => ({
    userPlaneTrafficActivityReport: reports.find(({ session }) => session === undefined)?.state,
    pduSessionResourcesActivityNotifyList: orNone(
      union(reports.flatMap(({ session }) => session ?? [])).map((pduSessionId) => {
        const own = reports.filter(({ session }) => session === pduSessionId);
        return {
          pduSessionId,
          pduSessionLevelUPactivityreport: own.find(({ flow }) => flow === undefined)?.state,
          qosFlowsActivityNotifyList: orNone(
            own.flatMap(({ flow, state }) =>
              flow === undefined ? [] : [{ qosFlowIdentifier: flow, pduSessionLevelUPactivityreport: state }],
            ),
          ),
        };
      }),
    ),
    ranPagingFailure: pagingFailed ? ('true' as const) : undefined,
  }),
);

export const reportDataUsage = transferCommand('reportDataUsage', dataUsage, reportDataUsageShape, ({ usage }) => ({
  pduSessionResourceSecondaryRATUsageList: usage,
}));

export const startSecondaryTrace = transferCommand(
  'startSecondaryTrace',
  traceStart,
  startSecondaryTraceShape,
  ({ trace }) => ({ traceActivation: trace }),
);

export const deactivateSecondaryTrace = transferCommand(
  'deactivateSecondaryTrace',
  traceDeactivation,
  deactivateSecondaryTraceShape,
  (input) => ({ ngRANTraceID: input.traceId }),
);

export const reportCellTrafficTrace = transferCommand(
  'reportCellTrafficTrace',
  cellTrafficTrace,
  reportCellTrafficTraceShape,
  (input) => ({
    ngRANTraceID: input.traceId,
    traceCollectionEntityIPAddress: transportAddress(input.collectorAddress),
    traceCollectionEntityURI: input.collectorUri,
    privacyIndicator: input.anonymise ? ('immediate-MDT' as const) : undefined,
  }),
);

export const reportScgFailure = transferCommand(
  'reportScgFailure',
  scgFailureReport,
  reportScgFailureShape,
  ({ rrcReport, sourcePsCell, failedPsCell }) => ({
    scgFailureReportContainer: rrcReport,
    ...(sourcePsCell !== undefined && { sourcePSCellCGI: globalCellId(sourcePsCell) }),
    failedPSCellCGI: failedPsCell === undefined ? undefined : globalCellId(failedPsCell),
  }),
);

export const transferScgFailure = transferCommand('transferScgFailure', scgFailureTransfer, {}, () => ({}));

export const transferDrbStatus = transferCommand(
  'transferDrbStatus',
  statusTransfer,
  transferDrbStatusShape,
  ({ drbs }) => ({
    drbsSubjectToStatusTransferList: drbs,
  }),
);

export const transferEarlyDrbStatus = transferCommand(
  'transferEarlyDrbStatus',
  earlyStatusTransfer,
  transferEarlyDrbStatusShape,
  ({ stage }) => ({
    procedureStage: stage,
  }),
);

export const notifyPsCellSwitch = transferCommand(
  'notifyPsCellSwitch',
  cellSwitch,
  notifyPsCellSwitchShape,
  ({ cell }) => ({
    targetCellGlobalID: targetCgi(cell),
  }),
);

export const indicateSecondaryAddresses = transferCommand(
  'indicateSecondaryAddresses',
  addressIndication,
  indicateSecondaryAddressesShape,
  ({ sessions }) => ({
    xnUAddressInfoperPDUSessionList: sessions,
  }),
);

/** Sends each master one message, for its UEs among these. */
export const indicateRach = command({
  name: 'indicateRach',
  input: indicateRachInput,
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
        .map(({ peerId }) => ({ mNGRANNodeUEXnAPID: peerId as PeerId }));
      step.sendOn(link, 'RachIndication', { raReportIndicationList });
    }
  },
});
