import { refuseFlows, repeats, SEMANTIC_ERROR, sameSlice, slicesOf } from '@xnplane/ran';
import type {
  Cause,
  DRBListWithCause,
  PDUSessionResourceModificationInfoMNterminated,
  PDUSessionResourcesNotAdmittedItem,
  PDUSessionsToBeModifiedSNModRequestItem,
  PDUSessionToBeAddedAddReqItem,
  QoSFlowLevelQoSParameters,
  SNSSAI,
} from '@xnplane/xnap';
import { radio } from '../association/causes.ts';
import { isBarredHere } from '../proposals/emergency-service-support.ts';
import { type DrbLayout, drbIdsOf, type Flow, partOf, qfisOf, type SessionPart } from '../state/configuration.ts';
import { orNone, union, without } from '../state/lists.ts';
import { flowsOfMapping, listedDrbs, sessionIdsOf } from '../state/sessions.ts';
import { type AdmissionContext, planAtSecondary, refusalOf, type SecondaryPlan, type Verdict } from './flow-plan.ts';
import type { Proposal } from './host-contract.ts';

export interface MasterPlan {
  readonly admitted: readonly number[];
  readonly refused: DRBListWithCause;
  /** The admitted DRBs that are to be set up. */
  readonly drbs: readonly DrbLayout[];
}

export interface SessionPlan<Item> {
  readonly item: Item;
  readonly secondary?: SecondaryPlan | undefined;
  readonly master?: MasterPlan | undefined;
}

export interface Plan {
  readonly added: readonly SessionPlan<PDUSessionToBeAddedAddReqItem>[];
  readonly modified: readonly SessionPlan<PDUSessionsToBeModifiedSNModRequestItem>[];
  readonly refused: readonly PDUSessionResourcesNotAdmittedItem[];
}

type Item = PDUSessionToBeAddedAddReqItem | PDUSessionsToBeModifiedSNModRequestItem;

/**
 * A session is admitted or refused whole, since the master takes one that is in both lists for failed (8.3.1.4).
 * Throws a `Rejection` if the DRBs that the host requests cannot be set up.
 */
export function planSessions(
  context: AdmissionContext,
  added: readonly PDUSessionToBeAddedAddReqItem[],
  modified: readonly PDUSessionsToBeModifiedSNModRequestItem[],
): Plan {
  // The acknowledge has one result for each session id, and nothing says which of two items holds.
  const repeated = [...repeats(sessionIdsOf(added)), ...repeats(sessionIdsOf(modified))];
  const causes = new Map<number, Cause>(repeated.map((id) => [id, radio('multiple-PDU-session-ID-instances')]));
  const ofMaster = [...added, ...modified].flatMap(
    (item) => item.mnTerminated?.drbsToBeSetup?.map(({ drbID }) => drbID) ?? [],
  );
  let planned: number[] = [];
  const plan = <One extends Item>(item: One, isNew: boolean): SessionPlan<One>[] => {
    const verdict = causes.has(item.pduSessionId) ? undefined : planSession(context, item, isNew, planned, ofMaster);
    if (verdict === undefined) return [];
    if ('cause' in verdict) {
      causes.set(item.pduSessionId, verdict.cause);
      return [];
    }
    planned = [...planned, ...drbIdsOf([verdict.secondary ?? [], verdict.master ?? []].flat())];
    return [{ ...verdict, item }];
  };
  const plans = {
    added: added.flatMap((item) => plan(item, true)),
    modified: modified.flatMap((item) => plan(item, false)),
  };
  const admitted = ({ item }: SessionPlan<Item>): boolean => !causes.has(item.pduSessionId);
  return {
    added: plans.added.filter(admitted),
    modified: plans.modified.filter(admitted),
    refused: [...causes].map(([pduSessionId, cause]) => ({ pduSessionId, cause })),
  };
}

function planSession(
  context: AdmissionContext,
  item: Item,
  isNew: boolean,
  planned: readonly number[],
  ofMaster: readonly number[],
): Verdict<Omit<SessionPlan<Item>, 'item'>> {
  const session = item.pduSessionId;
  const before = {
    secondary: partOf(context.parts, session, 'secondary'),
    master: partOf(context.parts, session, 'master'),
  };
  const present = [...(item.snTerminated ? [before.secondary] : []), ...(item.mnTerminated ? [before.master] : [])];
  // A session cannot be set up over one that exists, nor modified while unknown.
  if (isNew && present.some(Boolean)) return { cause: radio('multiple-PDU-session-ID-instances') };
  if (!isNew && !present.every(Boolean)) return { cause: radio('unknown-PDU-session-ID') };
  if (isBarredHere(context.step, context.stored.emergencyServiceSupport, item))
    return { cause: radio('target-not-allowed') };
  const cause = sliceFault(context, item.sNSSAI) ?? refusalOf(context, session, {});
  if (cause) return { cause };
  const takenFor = (own: SessionPart | undefined): number[] => [
    ...planned,
    ...drbIdsOf(context.parts.filter((part) => part !== own)),
  ];
  const master =
    item.mnTerminated && planAtMaster(context, session, item.mnTerminated, before.master, takenFor(before.master));
  if (master && 'cause' in master) return master;
  const secondary =
    item.snTerminated &&
    planAtSecondary(context, session, item.snTerminated, before.secondary, [
      ...takenFor(before.secondary),
      ...ofMaster,
    ]);
  return secondary && 'cause' in secondary ? secondary : { master, secondary };
}

/** A slice that the PSCell's tracking area lacks cannot be served there. */
function sliceFault({ step, tac }: AdmissionContext, slice: SNSSAI | undefined): Cause | undefined {
  return slice && !slicesOf(step, tac).some((own) => sameSlice(own, slice))
    ? radio('slice-not-supported-by-NG-RAN')
    : undefined;
}

/**
 * The master terminates these flows, and this node schedules their DRB by the DRB QoS. So a fault in a flow's own QoS
 * matters only if the DRB QoS is unusable too. A modification without a DRB QoS keeps the earlier one.
 */
function qosFault(drbQos: QoSFlowLevelQoSParameters | undefined, flows: readonly Flow[]): Cause | undefined {
  const unusable = drbQos && refuseFlows([{ qfi: 0, qosFlowLevelQoSParameters: drbQos }]).length > 0;
  return unusable ? refuseFlows(flows)[0]?.cause : undefined;
}

function planAtMaster(
  context: AdmissionContext,
  session: number,
  info: PDUSessionResourceModificationInfoMNterminated,
  before: SessionPart | undefined,
  taken: readonly number[],
): Verdict<MasterPlan> {
  const staying = without(drbIdsOf(before ? [before] : []), listedDrbs(info.drbsToBeReleased));
  const [setups, changes] = [info.drbsToBeSetup ?? [], info.drbsToBeModified ?? []];
  const items = [...setups, ...changes];
  const unavailable = [
    ...repeats(items.map(({ drbID }) => drbID)),
    ...setups.map(({ drbID }) => drbID).filter((id) => taken.includes(id) || staying.includes(id)),
  ];
  const faults = new Map(
    items.map((item): [number, Cause | undefined] => {
      const flows = flowsOfMapping(item.qosFlowsMappedtoDRBSetupMNterminated);
      // An id names one DRB of the UE, and only a DRB that exists can be modified.
      if (unavailable.includes(item.drbID)) return [item.drbID, radio('drb-id-not-available')];
      if (!('rlcMode' in item) && !staying.includes(item.drbID)) return [item.drbID, SEMANTIC_ERROR];
      const ofFlow = flows.map(({ qfi }) => refusalOf(context, session, { flow: qfi })).find(Boolean);
      return [item.drbID, qosFault(item.drbQoS, flows) ?? refusalOf(context, session, { drb: item.drbID }) ?? ofFlow];
    }),
  );
  const refused = [...faults].flatMap(([drbId, cause]) => (cause ? [{ drbId, cause }] : []));
  const admitted = without([...faults.keys()], listedDrbs(refused));
  // The flows of a refused DRB may have left another, so a modification stands or falls whole.
  if (refused[0] && (admitted.length === 0 || before)) return { cause: refused[0].cause };
  const drbs = setups
    .filter(({ drbID }) => admitted.includes(drbID))
    .map(
      ({ drbID: drb, rlcMode, ulConfiguration, qosFlowsMappedtoDRBSetupMNterminated: mapping }): DrbLayout => ({
        drb,
        rlcMode,
        bearer: ulConfiguration ? 'split' : 'scg',
        flows: union(qfisOf(flowsOfMapping(mapping))),
      }),
    );
  return { admitted, refused, drbs };
}

export function proposedSessions({ added, modified }: Plan): Proposal['sessions'] {
  return [...added, ...modified].flatMap(({ item: { pduSessionId: session }, secondary, master }) => [
    ...(secondary
      ? [
          {
            session,
            terminated: 'secondary' as const,
            drbs: secondary.drbs,
            securityResult: secondary.securityResult,
            refusedFlows: orNone(secondary.refusedFlows),
          },
        ]
      : []),
    ...(master
      ? [{ session, terminated: 'master' as const, drbs: master.drbs, refusedDrbs: orNone(master.refused) }]
      : []),
  ]);
}
