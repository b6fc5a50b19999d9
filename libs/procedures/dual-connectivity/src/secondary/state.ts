import type { Answered, AnswerOf, Expiry, Handlers } from '@xnplane/engine';
import type { LegStatus, PsCellVisit } from '@xnplane/ran';
import type {
  Cause,
  SNodeAdditionRequest,
  SNodeChangeRequired,
  SNodeModificationRequest,
  SNodeModificationRequired,
  SNodeReleaseRequest,
} from '@xnplane/xnap';
import type { ForwardingEvents } from '../association/endpoints.ts';
import type { Leg } from '../association/leg.ts';
import type { AuthorizationEvents } from '../iab/authorization.ts';
import { type Configuration, type DrbLayout, isCandidate } from '../state/configuration.ts';
import type { TransferEvents } from '../transfers/transfer.ts';
import type {
  admitAddition,
  admitModification,
  admitRelease,
  RequiredChange,
  RequiredModification,
  RequiredRelease,
} from './host-contract.ts';

/** All the DRBs of an SN-terminated session, also those that Xn does not carry. */
export interface SessionLayout {
  readonly session: number;
  readonly drbs: readonly DrbLayout[];
}

export type Unconfirmed =
  | { readonly result: 'overtaken' }
  | { readonly result: 'refused'; readonly cause: Cause | undefined; readonly rrcConfig: Uint8Array | undefined };

export interface OwnModification {
  readonly required: SNodeModificationRequired;
  readonly layouts: readonly SessionLayout[];
  /** What holds again after a refusal, if the master has meanwhile made a modification marked SN triggered. */
  readonly fallback?: Configuration | undefined;
  /** Set where the master may have ended it already. If no answer comes, that was so, and the two nodes still agree. */
  readonly likelyEnd?: Unconfirmed | undefined;
}

/** A request of the master can come while we wait for a completion or a confirm, so those waits are fields and not states. */
export interface SecondarySide extends Leg {
  readonly visits: readonly PsCellVisit[];
  /** S-NODE RECONFIGURATION COMPLETE is due. Without a fallback, it is for the addition. */
  readonly awaiting?: { readonly fallback?: Configuration | undefined } | undefined;
  readonly modification?: OwnModification | undefined;
  readonly change?: SNodeChangeRequired | undefined;
  /** 1 while a refusal may still come for a modification of ours that the master's overtook (8.3.4.4). */
  readonly refusalsDue: number;
}

interface Phases {
  admitting: { readonly request: SNodeAdditionRequest };
  active: unknown;
  modifying: { readonly request: SNodeModificationRequest };
  /** The host decides on S-NODE RELEASE REQUEST. */
  stopping: { readonly request: SNodeReleaseRequest };
  /** S-NODE RELEASE REQUIRED is sent. */
  leaving: { readonly cause: Cause };
  released: { readonly cause: Cause | undefined; readonly kept: boolean };
  /** The old master has gone, and the context waits for the new one. */
  kept: { readonly cause: Cause | undefined };
}

export type In<Name extends keyof Phases> = { readonly name: Name; readonly leg: SecondarySide } & Phases[Name];
export type Secondary = { [Name in keyof Phases]: In<Name> }[keyof Phases];

export interface SecondaryEvents extends TransferEvents, ForwardingEvents, AuthorizationEvents {
  admitAddition: Answered<AnswerOf<typeof admitAddition>>;
  admitModification: Answered<AnswerOf<typeof admitModification>>;
  admitRelease: Answered<AnswerOf<typeof admitRelease>>;
  dcOverall: Expiry;
  guard: Expiry;
  requireModification: RequiredModification;
  requireChange: RequiredChange;
  requireRelease: RequiredRelease;
  /** From the association with the UE's new master. */
  takenOver: undefined;
}

export type On<Name extends keyof Phases> = Handlers<In<Name>, Secondary, SecondaryEvents>;

/** TXnDCoverall runs under this tag for a procedure of ours, and under none for the master's. */
export const OWN = 'own';

export function statusOf({ name, leg: { configuration } }: Secondary): LegStatus {
  if (name === 'leaving' || name === 'released' || name === 'kept') return 'leaving';
  if (configuration.serving) return 'serving';
  return isCandidate(configuration) ? 'candidate' : 'preparing';
}
