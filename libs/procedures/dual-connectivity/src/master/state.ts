import {
  type Answered,
  type AnswerOf,
  type Expiry,
  type Handlers,
  machineId,
  type Outcome,
  type Ref,
  type Step,
} from '@xnplane/engine';
import {
  type HandoverSource,
  type HandoverToLeg,
  type LegStatus,
  type LegToHandover,
  type NodeName,
  type SessionForwarding,
  ues,
} from '@xnplane/ran';
import type {
  Cause,
  LTMPSCellInformationAddReq,
  PDUSessionListWithDataForwardingRequest,
  SNodeAdditionRequest,
  SNodeAdditionRequestAcknowledge,
  SNodeChangeRequired,
  SNodeModificationRequest,
  SNodeModificationRequestAcknowledge,
  SNodeModificationRequired,
  SNodeReleaseRequired,
} from '@xnplane/xnap';
import type { ForwardingEvents } from '../association/endpoints.ts';
import type { GivenTunnel } from '../association/host-contract.ts';
import type { Leg } from '../association/leg.ts';
import type { AuthorizationEvents } from '../iab/authorization.ts';
import { type Conditional, type Configuration, isCandidate, type Stored } from '../state/configuration.ts';
import type { RachEvents } from '../transfers/rach.ts';
import type { TraceEvents } from '../transfers/trace.ts';
import type { TransferEvents } from '../transfers/transfer.ts';
import type {
  Addition,
  admitRequiredChange,
  admitRequiredModification,
  Change,
  confirmRequiredChange,
  confirmRequiredRelease,
  describeAddition,
  Modification,
  Prepared,
  Reconfiguration,
  Release,
} from './host-contract.ts';
import type { Share } from './shares.ts';

/** The leg that takes over from another. */
export interface Successor {
  readonly ref: Ref<MasterEvents>;
  readonly neighbour: NodeName;
  readonly forwarding: readonly SessionForwarding[];
  /** Set once it serves the UE, or has failed. */
  readonly outcome?: Outcome | undefined;
}

export type LtmShared = Pick<LTMPSCellInformationAddReq, 'csiResourceConfiguration' | 'ltmConfigurationIDMappingList'>;

export interface MasterSide extends Leg {
  /** The leg that this one is to replace. */
  readonly predecessor?: Ref<MasterEvents> | undefined;
  readonly successor?: Successor | undefined;
  /** Whether the UE is reconfigured only on a later command or signal. */
  readonly held?: boolean | undefined;
  /** Where this leg's secondary takes forwarded data. */
  readonly forwarding: readonly SessionForwarding[];
  /** The values of the UE context in place of which the host has given the secondary its own. */
  readonly overruled?: Stored | undefined;
  /** The values that the host has given for IEs of the UE context. */
  readonly iesByHost?: Stored | undefined;
  /** The bit rates of the secondary that the host has set. The others follow the UE context. */
  readonly sharesByHost?: readonly Share[] | undefined;
  /** What this secondary has given last for all its LTM candidates (8.3.5.2). */
  readonly ltmShared?: LtmShared | undefined;
  /** The LTM No Security Change ID of its cells. */
  readonly ltmSecurityId?: number | undefined;
  /** At the target of a handover: the handover, until it has its `secondaryKept`. */
  readonly keeping?: Ref<Pick<LegToHandover, 'secondaryKept'>> | undefined;
  /** At the source: the handover, until it is over. It stays, as `over`, if the UE has gone before the release is agreed. */
  readonly handover?:
    | (HandoverToLeg['handingOver'] & { readonly answered?: boolean; readonly over?: boolean })
    | undefined;
}

/** An addition, with what led to it: a command, a change of secondary, or a handover. */
export interface RequestedAddition extends Addition {
  readonly trigger: 'addition' | 'change' | 'change-required' | 'handover';
  readonly sourceRrcConfig?: Uint8Array | undefined;
  readonly source?: HandoverSource | undefined;
  /** What passes from the secondary that is to be replaced. The host's `ies` outrank it. */
  readonly inherited?: Partial<SNodeAdditionRequest> | undefined;
  /** What the host had given that secondary in place of the UE context's values. */
  readonly iesByHost?: Stored | undefined;
  /** Set where `sessions` are only those of that secondary, and so give way to the host's answer. */
  readonly sessionsInherited?: boolean | undefined;
  /** What that secondary offers to forward. */
  readonly offers?: PDUSessionListWithDataForwardingRequest | undefined;
  /** What that secondary has given for the candidate's LTM cells. */
  readonly ltm?: Partial<LTMPSCellInformationAddReq> | undefined;
}

/** The secondary's own procedure, and the configuration that holds again if it is refused. */
export interface Requirement {
  readonly required: SNodeModificationRequired;
  readonly fallback: Configuration;
}

/** The procedure that a modification is a step of, and that goes on after it. */
export interface Sequel {
  readonly change?: Change | undefined;
  readonly requirement?: Requirement | undefined;
  /** Telling the secondary that the UE has gone to another candidate. */
  readonly displaced?: true | undefined;
  /** A candidate's preparation, to be reported. */
  readonly candidate?: { readonly acknowledge?: SNodeAdditionRequestAcknowledge | undefined } | undefined;
}

interface Sent<Request> {
  readonly request: Request;
  readonly skCounter: number | undefined;
  readonly tunnels: readonly GivenTunnel[] | undefined;
}

export interface PreparedTarget extends Successor {
  readonly conditional: Conditional | undefined;
  readonly acknowledge?: Prepared['acknowledge'] | undefined;
}

export interface Changing {
  readonly kind: 'by-master' | 'by-secondary' | 'cpc' | 'ltm';
  readonly waiting: readonly Ref[];
  readonly prepared: readonly PreparedTarget[];
  /** The sessions that the secondary gives up. */
  readonly sessions: PDUSessionListWithDataForwardingRequest;
  /** Whether the change is refused if no target is prepared. */
  readonly refusable?: boolean | undefined;
  /** The secondary's message, while the host is asked `admitRequiredChange`. */
  readonly undecided?: SNodeChangeRequired | undefined;
  /** Set while the host is asked `confirmRequiredChange`. */
  readonly confirming?: boolean | undefined;
  /** The cause of the latest target that failed. */
  readonly cause?: Cause | undefined;
}

interface Phases {
  /** The host is asked for the RRC container. */
  describing: { readonly order: RequestedAddition };
  adding: Sent<SNodeAdditionRequest>;
  /** The UE is being reconfigured. `fallback` holds again if that fails, and an addition has none. */
  prepared: { readonly report: Prepared; readonly fallback?: Configuration | undefined };
  active: unknown;
  modifying: Sent<SNodeModificationRequest> & { readonly sequel: Sequel };
  /** The host decides on S-NODE MODIFICATION REQUIRED. */
  deciding: Requirement;
  changing: Changing;
  releasing: Release;
  /** The release is agreed, and UE CONTEXT RELEASE is to follow. `asked` is for `finishSecondaryRelease`. */
  released: {
    readonly cause: Cause | undefined;
    readonly statusDue: boolean;
    readonly asked?: boolean;
    /** The secondary's message, while the host is asked `confirmRequiredRelease`. */
    readonly unconfirmed?: SNodeReleaseRequired | undefined;
  };
}

export type In<Name extends keyof Phases> = { readonly name: Name; readonly leg: MasterSide } & Phases[Name];
export type Master = { [Name in keyof Phases]: In<Name> }[keyof Phases];

export interface MasterEvents
  extends HandoverToLeg,
    TransferEvents,
    ForwardingEvents,
    RachEvents,
    TraceEvents,
    AuthorizationEvents {
  describeAddition: Answered<AnswerOf<typeof describeAddition>>;
  reconfigureUe: Answered<Reconfiguration>;
  admitRequiredModification: Answered<AnswerOf<typeof admitRequiredModification>>;
  admitRequiredChange: Answered<AnswerOf<typeof admitRequiredChange>>;
  confirmRequiredChange: Answered<AnswerOf<typeof confirmRequiredChange>>;
  confirmRequiredRelease: Answered<AnswerOf<typeof confirmRequiredRelease>>;
  finishSecondaryRelease: Answered<object>;
  dcPrep: Expiry;
  response: Expiry;
  status: Expiry;
  complete: Reconfiguration;
  modify: Modification;
  change: Change;
  release: Release;
  /** From itself: the query that begins a change is done. */
  queried: { readonly change: Change; readonly acknowledge?: SNodeModificationRequestAcknowledge };
  /** From the leg that this one is to replace. */
  proceed: undefined;
  prepareAgain: Modification;
  /** From a leg that is to replace this one. */
  targetPrepared: PreparedTarget;
  targetSettled: Pick<Successor, 'ref' | 'neighbour'> & {
    readonly outcome: Outcome & { readonly cause?: Cause | undefined };
  };
  /** From a leg that has begun to serve the UE. */
  displaced: Successor;
}

export type On<Name extends keyof Phases> = Handlers<In<Name>, Master, MasterEvents>;

/** The machine by its name alone, for the handlers that it is made of. */
export const MASTER = machineId<Master, MasterEvents>('dc-master');

/** A release that the secondary may still reject leaves the status as it was. */
export function statusOf(state: Master): LegStatus {
  if (state.name === 'released' || (state.name === 'releasing' && state.force)) return 'leaving';
  if (state.leg.configuration.serving) return 'serving';
  const conditional =
    (state.name === 'describing' && state.order.conditional) ||
    (state.name === 'adding' && (state.request.cpaInformationRequest ?? state.request.ltmpsCellInformationAddReq));
  return conditional || isCandidate(state.leg.configuration) ? 'candidate' : 'preparing';
}

export interface Sibling {
  readonly ref: Ref<MasterEvents>;
  readonly neighbour: NodeName;
  readonly state: Master;
}

/** The UE's legs that are not on their way out, apart from `except`. They are all in this partition. */
export function liveLegs(step: Step, ue: string, except?: Ref): Sibling[] {
  return (step.get(ues, ue)?.secondaries ?? []).flatMap(({ ref, neighbour }) => {
    const state = ref === except ? undefined : MASTER.stateAt(step, ref);
    return state && statusOf(state) !== 'leaving' ? [{ ref: ref as Ref<MasterEvents>, neighbour, state }] : [];
  });
}

export function handoverUnderWay(step: Step, ue: string): boolean {
  return (step.get(ues, ue)?.mobility.length ?? 0) > 0;
}
