/**
 * Notification Control Indication, Activity Notification and Secondary RAT Data Usage Report
 * (TS 38.423 8.3.10, 8.3.11, 8.3.13).
 *
 *   ◀── NOTIFICATION CONTROL INDICATION ──▶
 *   ◀── ACTIVITY NOTIFICATION ──▶                 from the master only for a paging failure
 *   ◀── SECONDARY RAT DATA USAGE REPORT
 */

import { Rejection } from '@xnplane/engine';
import type { ActivityNotification, NotificationControlIndication } from '@xnplane/xnap';
import { about, type Leg } from '../association/leg.ts';
import { qfisOf, type Role } from '../state/configuration.ts';
import { without } from '../state/lists.ts';
import {
  type ActivityReport,
  activityNotified,
  dataUsageReported,
  type QosNotice,
  qosNotified,
} from './host-contract.ts';
import { transfer } from './transfer.ts';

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
    if (other)
      throw new Rejection(
        'not-allowed',
        `flow ${other?.flow} of session ${other?.session} is not under notification control here`,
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

/** A session or flow that has been released is forgotten, since a new one may get its id. */
export function stillInactive(leg: Leg): readonly string[] {
  if (leg.inactive.length === 0) return leg.inactive;
  const known = reportable(leg);
  return leg.inactive.filter((object) => known.includes(object));
}

/** 8.3.11.3: "re-activated" counts only for an object that was reported inactive. */
function heed(leg: Leg, reports: readonly ActivityReport[]): { heeded: ActivityReport[]; inactive: string[] } {
  const known = new Set(reportable(leg));
  const inactive = new Set(stillInactive(leg));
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
    if (leg.role === 'master' && (reports.length > 0 || !ies.ranPagingFailure))
      throw new Rejection('not-allowed', 'the master reports only a paging failure');
    if (leg.role === 'secondary' && (reports.length === 0 || ies.ranPagingFailure))
      throw new Rejection('not-allowed', 'the secondary reports only activity');
    if (leg.role === 'secondary' && leg.configuration.stored.desiredActNotificationLevel === 'none')
      throw new Rejection('not-allowed', 'the master wants no activity reports');
    const [unknown] = without(reports.map(objectOf), reportable(leg));
    if (unknown) throw new Rejection('not-found', `this node has no session or flow ${unknown}`);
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

// A session's last report comes after its release, so the sessions are not checked.
export const dataUsage = transfer({
  message: 'SecondaryRATDataUsageReport',
  sender: 'secondary',
  received(leg, { pduSessionResourceSecondaryRATUsageList: usage }, self) {
    self.tell(dataUsageReported, { ...about(leg, self), usage });
    return undefined;
  },
});
