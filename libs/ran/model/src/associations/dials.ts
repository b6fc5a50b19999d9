/** One machine for each further TNL association that this node dials. It holds the gateway's request to dial. */
import {
  type Definition,
  type Expiry,
  end,
  internalMessage,
  type LinkUp,
  machine,
  type Next,
  type Ref,
  type Self,
  type Step,
  type TnlAssociationId,
} from '@xnplane/engine';
import {
  amendMembers,
  associationsOf,
  beginSetup,
  closeAssociation,
  introduce,
  NOT_JOINED,
  operationalLinks,
  type Terms,
} from '@xnplane/signalling';
import { type DialRequest, dialRequests, requestDial, withdrawDial } from '../gateways.ts';
import { type Association, endpointKey, interfacesAt } from './endpoints.ts';

/** An association that the peer has asked for is dialled this long after its loss. */
const REDIAL_MS = 30_000;

export interface Dial extends Pick<DialRequest, 'protocol' | 'addresses' | 'port' | 'gateway'> {
  readonly terms?: Terms | undefined;
}

interface Dialling {
  readonly name: 'dialling' | 'up';
  readonly dial: Dial;
}

/** What the machines of this folder hear whenever the associations of their interface may have changed. */
export interface Reviewed {
  associationsChanged: undefined;
}

interface Events extends Reviewed {
  giveUp: Expiry;
  withdrawn: undefined;
}

const dialler = machine<Dialling, Events>({
  name: 'association-dial',
  states: { dialling: { giveUp: () => end('timed-out') }, up: {} },
  always: {
    associationsChanged: (state, _, self) => review(state, self),
    withdrawn: () => end('completed'),
    aborted: (state, reason) => (reason === 'reset' ? state : end('aborted', { reason })),
  },
  exit({ dial }, _, self) {
    withdrawDial(self, idOf(self.link, dial));
    reviewAssociations(self, self.link);
  },
});

/** A gateway of ours has one request. Any other is known by its endpoint. */
const keyOf = ({ gateway, addresses, port }: Dial): string => gateway ?? `${addresses[0]} ${port}`;
const idOf = (link: TnlAssociationId, dial: Dial): string => `${link} ${keyOf(dial)}`;

/** The association that is what was asked for, whoever has dialled it. */
export function associationFor(step: Step, link: TnlAssociationId, dial: Dial): Association | undefined {
  return associationsOf(step, link).find(
    ({ pending, doubtedAt, dialRequest, address = '', port, gateway }) =>
      !pending &&
      doubtedAt === undefined &&
      (dialRequest === idOf(link, dial) ||
        (dial.addresses.includes(address) && port === dial.port && (dial.gateway ?? gateway) === gateway)),
  );
}

function request(step: Step, link: TnlAssociationId, { terms, ...dial }: Dial): void {
  const via = associationsOf(step, link).findLast(({ pending }) => !pending)?.id ?? link;
  const id = idOf(link, dial);
  if (step.get(dialRequests, id) === undefined) requestDial(step, { ...dial, id, via });
}

function review({ name, dial }: Dialling, self: Self<Events>): Next<Dialling> {
  const association = associationFor(self, self.link, dial);
  if (association && name === 'dialling') {
    self.stop('giveUp');
    if (dial.terms)
      amendMembers(self, self.link, (one) => (one.id === association.id ? { ...one, ...dial.terms } : one));
    return { name: 'up', dial };
  }
  if (association) return { name, dial: { ...dial, terms: { usage: association.usage, weight: association.weight } } };
  const isIntact = associationsOf(self, self.link).some(({ dialRequest }) => dialRequest === idOf(self.link, dial));
  if (name === 'dialling' || isIntact) return { name, dial };
  // For a gateway of ours, the next request may be better aimed at another endpoint of the peer.
  if (dial.gateway !== undefined) return end('completed');
  self.start('giveUp', REDIAL_MS);
  return { name: 'dialling', dial };
}

/** Has a gateway dial for `ms`, unless the interface has such a request. */
export function beginDial(step: Step, link: TnlAssociationId, dial: Dial, ms: number): void {
  if (isDialled(step, link, dial)) return;
  step.spawn(
    dialler,
    { link, neighbour: step.get(operationalLinks, link)?.neighbour },
    keyOf(dial),
    (self): Dialling => {
      request(self, link, dial);
      self.start('giveUp', ms);
      return { name: 'dialling', dial };
    },
  );
}

export function isDialled(step: Step, link: TnlAssociationId, dial: Dial): boolean {
  return step.instance(dialler.refAt(step, link, keyOf(dial))) !== undefined;
}

export function dialsOn(step: Step, link: TnlAssociationId): Dial[] {
  return step.refs(link).flatMap((ref) => dialler.stateAt(step, ref)?.dial ?? []);
}

export function endDial(step: Step, link: TnlAssociationId, dial: Dial): void {
  step.signal(dialler.refAt(step, link, keyOf(dial)), 'withdrawn', undefined);
}

export function reviewAssociations(step: Step, link: TnlAssociationId): void {
  const refs = step.refs(link) as Ref<Reviewed>[];
  // The others ask these which associations are up.
  const first = refs.filter((ref) => dialler.stateAt(step, ref));
  for (const ref of new Set([...first, ...refs])) step.signal(ref, 'associationsChanged', undefined);
}

/** The interface for which a gateway has dialled on request. */
export function dialledFor({ dialRequest }: Pick<LinkUp, 'dialRequest'>): TnlAssociationId | undefined {
  return dialRequest?.split(' ', 1)[0];
}

/**
 * Call it when an association comes up. One that was dialled for an interface, or to an endpoint of an interface that
 * has had several, is introduced with `sendUpdate`. It gives false for any other, which needs a setup.
 */
export function takeUpAdditional(
  step: Step,
  up: LinkUp,
  sendUpdate: (self: Self, link: TnlAssociationId) => void,
): boolean {
  const isRequested = up.dialRequest !== undefined;
  const link = dialledFor(up) ?? (up.dialled ? step.get(interfacesAt, endpointKey(up.protocol, up)) : undefined);
  if (link !== undefined && !up.resync && !step.olderReplicas && step.get(operationalLinks, link))
    introduce(step, up, link, (self) => sendUpdate(self, link));
  else if (isRequested) closeAssociation(step, up.link);
  else return false;
  return true;
}

const notJoined = internalMessage<{ readonly link: TnlAssociationId; readonly up: LinkUp }>(
  NOT_JOINED.name,
  ({ link, up }, step) => {
    if (up.dialRequest === undefined) {
      // The peer no longer knows the interface, as after a restart.
      step.remove(interfacesAt, endpointKey(up.protocol, up));
      beginSetup(step, up);
      return;
    }
    for (const dial of dialsOn(step, link)) if (idOf(link, dial) === up.dialRequest) endDial(step, link, dial);
    closeAssociation(step, up.link);
  },
);

export const dialDefinitions: readonly Definition[] = [dialler, notJoined];
