/**
 * Notification Control Indication, Activity Notification and Secondary RAT Data Usage Report
 * (TS 38.423 8.3.10, 8.3.11, 8.3.13).
 *
 *   ◀── NOTIFICATION CONTROL INDICATION ──▶
 *   ◀── ACTIVITY NOTIFICATION ──▶                 from the master only for a paging failure
 *   ◀── SECONDARY RAT DATA USAGE REPORT
 */

import { indication } from '@xnplane/engine';
import { flowIdSchema, sessionIdSchema } from '@xnplane/ran';
import { xnapValue } from '@xnplane/signalling';
import type {
  ActivityNotification,
  NotificationControlIndication,
  PDUSessionResourceSecondaryRATUsageList,
  UserPlaneTrafficActivityReport,
} from '@xnplane/xnap';
import { z } from 'zod';
import { demand } from '../association/causes.ts';
import { about, type Leg } from '../association/leg.ts';
import type { Subject } from '../host-contract.ts';
import { qfisOf, type Role } from '../state/configuration.ts';
import { orNone, union, without } from '../state/lists.ts';
import { transfer, transferCommand } from './transfer.ts';

const qosNotice = z.strictObject({
  session: sessionIdSchema,
  flow: flowIdSchema,
  state: z.enum(['fulfilled', 'not-fulfilled', 'not-fulfilled-dl', 'not-fulfilled-ul']),
  /** The alternative QoS parameter set that can be fulfilled. */
  alternative: xnapValue('QoSParaSetNotifyIndex').optional(),
});
type QosNotice = Omit<z.output<typeof qosNotice>, 'state'> & { readonly state: string };

export const qosNotified = indication<Subject & { readonly flows: readonly QosNotice[] }>('qosNotified');

function noticesIn({
  pduSessionResourcesNotifyList: sessions = [],
}: Partial<NotificationControlIndication>): QosNotice[] {
  return sessions.flatMap(({ pduSessionId: session, qosFlowsNotificationContrIndInfo: flows }) =>
    flows.map((item) => ({
      session,
      flow: item.qosFlowIdentifier,
      state: item.notificationInformation,
      alternative: item.currentQoSParaSetIndex,
    })),
  );
}

/** 8.3.10: for GBR flows with notification control. The master speaks only of those that the secondary terminates. */
function mayNotify({ configuration }: Leg, sender: Role, { session, flow }: QosNotice): boolean {
  return configuration.sessions
    .filter((part) => part.session === session && (sender === 'secondary' || part.terminated === 'secondary'))
    .some(({ flows }) =>
      flows.some(({ qfi, qosFlowLevelQoSParameters: qos }) => qfi === flow && qos.gbrQoSFlowInfo?.notificationControl),
    );
}

export const notificationControl = transfer({
  message: 'NotificationControlIndication',
  sending({ leg }, ies) {
    const other = noticesIn(ies).find((notice) => !mayNotify(leg, leg.role, notice));
    demand(
      !other,
      `flow ${other?.flow} of session ${other?.session} is not under notification control here`,
      'not-allowed',
    );
    return undefined;
  },
  received(leg, ies, self) {
    const flows = noticesIn(ies).filter((notice) =>
      mayNotify(leg, leg.role === 'master' ? 'secondary' : 'master', notice),
    );
    if (flows.length > 0) self.tell(qosNotified, { ...about(leg, self), flows });
    return undefined;
  },
});

export const notifyQos = transferCommand(
  'notifyQos',
  notificationControl,
  { flows: z.array(qosNotice).min(1) },
  ({ flows }) => ({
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
  }),
);

/** Of the UE, of a session, or of a flow. */
export interface ActivityReport {
  readonly session?: number | undefined;
  readonly flow?: number | undefined;
  readonly state: UserPlaneTrafficActivityReport;
}

export const activityNotified = indication<
  Subject & { readonly reports: readonly ActivityReport[]; readonly pagingFailed: boolean }
>('activityNotified');

function reportsIn({
  userPlaneTrafficActivityReport: ofUe,
  pduSessionResourcesActivityNotifyList: sessions = [],
}: Partial<ActivityNotification>): ActivityReport[] {
  return [
    ...(ofUe ? [{ state: ofUe }] : []),
    ...sessions.flatMap(
      ({ pduSessionId: session, pduSessionLevelUPactivityreport: state, qosFlowsActivityNotifyList: flows = [] }) => [
        ...(state ? [{ session, state }] : []),
        ...flows.map((item) => ({
          session,
          flow: item.qosFlowIdentifier,
          state: item.pduSessionLevelUPactivityreport,
        })),
      ],
    ),
  ];
}

const objectOf = ({ session, flow }: Omit<ActivityReport, 'state'>): string =>
  session === undefined ? 'ue' : flow === undefined ? `${session}` : `${session}/${flow}`;

/** 8.3.11.1: only what is established can be reported. */
function reportable({ configuration }: Leg): string[] {
  return [
    'ue',
    ...configuration.sessions.flatMap(({ session, flows }) => [
      objectOf({ session }),
      ...qfisOf(flows).map((flow) => objectOf({ session, flow })),
    ]),
  ];
}

/** 8.3.11.3: "re-activated" counts only for an object that was reported inactive. */
function heed(leg: Leg, reports: readonly ActivityReport[]): { heeded: ActivityReport[]; inactive: string[] } {
  const known = new Set(reportable(leg));
  const inactive = new Set(leg.inactive.filter((object) => known.has(object)));
  const heeded = reports.filter((report) => {
    const object = objectOf(report);
    if (report.state === 'inactive') return known.has(object) && inactive.add(object);
    return report.state === 're-activated' && inactive.delete(object);
  });
  return { heeded, inactive: [...inactive] };
}

export const activityNotification = transfer({
  message: 'ActivityNotification',
  sending({ leg }, ies) {
    const reports = reportsIn(ies);
    if (leg.role === 'master')
      demand(reports.length === 0 && ies.ranPagingFailure, 'the master reports only a paging failure', 'not-allowed');
    else demand(reports.length > 0 && !ies.ranPagingFailure, 'the secondary reports only activity', 'not-allowed');
    demand(
      leg.role === 'master' || leg.configuration.stored.desiredActNotificationLevel !== 'none',
      'the master wants no activity reports',
      'not-allowed',
    );
    const [unknown] = without(reports.map(objectOf), reportable(leg));
    demand(!unknown, `this node has no session or flow ${unknown}`, 'not-found');
    return { inactive: heed(leg, reports).inactive };
  },
  received(leg, ies, self) {
    const { heeded, inactive } = heed(leg, reportsIn(ies));
    const pagingFailed = ies.ranPagingFailure !== undefined;
    if (heeded.length > 0 || pagingFailed)
      self.tell(activityNotified, { ...about(leg, self), reports: heeded, pagingFailed });
    return { inactive };
  },
});

const activityReport = z
  .strictObject({
    session: sessionIdSchema.optional(),
    flow: flowIdSchema.optional(),
    state: z.enum(['inactive', 're-activated']),
  })
  .refine(({ session, flow }) => flow === undefined || session !== undefined, 'a flow needs its session');

export const notifyActivity = transferCommand(
  'notifyActivity',
  activityNotification,
  { reports: z.array(activityReport).default([]), pagingFailed: z.boolean().optional() },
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

/** The counts are bigints, or decimal strings in JSON. */
export const dataUsageReported = indication<Subject & { readonly usage: PDUSessionResourceSecondaryRATUsageList }>(
  'dataUsageReported',
);

// A session's last report comes after its release, so the sessions are not checked.
export const dataUsage = transfer({
  message: 'SecondaryRATDataUsageReport',
  sender: 'secondary',
  received(leg, { pduSessionResourceSecondaryRATUsageList: usage }, self) {
    self.tell(dataUsageReported, { ...about(leg, self), usage });
    return undefined;
  },
});

export const reportDataUsage = transferCommand(
  'reportDataUsage',
  dataUsage,
  { usage: xnapValue('PDUSessionResourceSecondaryRATUsageList') },
  ({ usage }) => ({
    pduSessionResourceSecondaryRATUsageList: usage,
  }),
);
