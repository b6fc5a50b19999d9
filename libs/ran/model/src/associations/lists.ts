/** A peer's lists of TNL associations to add, update and remove (TS 38.423 8.4.2.2, TS 38.413 8.7.3.2). */
import {
  type Definition,
  type Expiry,
  end,
  machine,
  type Next,
  type ProtocolName,
  type Self,
  type Step,
  type TnlAssociationId,
} from '@xnplane/engine';
import {
  amendMembers,
  askedVia,
  associationsOf,
  closeAssociation,
  noteRequest,
  type Terms,
  transportChanged,
} from '@xnplane/signalling';
import { associationFor, beginDial, type Dial, dialsOn, endDial, isDialled, type Reviewed } from './dials.ts';
import { type Association, addressesIn, type EndpointIe, isDiallable, names, namesOurEnd } from './endpoints.ts';

/** The associations that one peer can have us dial at a time. */
const MAX_DIALS = 8;
/** The acknowledge waits this long for them, which is less than a peer waits for the acknowledge. */
const ESTABLISH_MS = 2000;
const DEFAULT_PORTS = { xnap: 38422, ngap: 38412 } as const;
const UPDATES = { xnap: 'NGRANNodeConfigurationUpdate', ngap: 'ngap:AMFConfigurationUpdate' } as const;

export interface Listed {
  readonly endpoint: EndpointIe;
  readonly terms?: Terms | undefined;
  /** For a removal on NG: it is only the association with this endpoint of ours. */
  readonly ours?: EndpointIe | undefined;
}

export interface Lists {
  readonly add: readonly Listed[];
  readonly update: readonly Listed[];
  readonly remove: readonly Listed[];
}

interface Reporting<Acknowledge> {
  readonly name: 'establishing';
  readonly acknowledge: Acknowledge;
  /** For each item of the list to add. There is none for an endpoint that is not dialled. */
  readonly dials: readonly { readonly dial?: Dial | undefined }[];
  readonly askedVia: TnlAssociationId;
}

export interface ListTaker<Acknowledge> {
  readonly definition: Definition;
  /** Applies the lists of an update, and has it acknowledged. `mayDial` is the protocol's own check of an endpoint. */
  take(
    step: Step,
    request: { readonly link: TnlAssociationId; readonly seq: number },
    lists: Lists,
    acknowledge: Acknowledge,
    mayDial?: (dial: Dial) => boolean,
  ): void;
}

/** `send` sends the acknowledge. `established` says of each item of the list to add whether its association is up. */
export function listTaker<Acknowledge>(
  protocol: ProtocolName,
  send: (step: Step, link: TnlAssociationId, acknowledge: Acknowledge, established: readonly boolean[]) => void,
): ListTaker<Acknowledge> {
  type State = Reporting<Acknowledge>;
  const established = (step: Step, link: TnlAssociationId, { dials }: State): boolean[] =>
    dials.map(({ dial }) => dial !== undefined && associationFor(step, link, dial) !== undefined);
  const isOpen = (step: Step, link: TnlAssociationId, { dials }: State): boolean =>
    dials.some(({ dial }) => dial && isDialled(step, link, dial) && !associationFor(step, link, dial));

  function report(state: State, self: Self): Next<State> {
    noteRequest(self, self.link, UPDATES[protocol], state.askedVia);
    send(self, self.link, state.acknowledge, established(self, self.link, state));
    return end('answered');
  }

  const reporter = machine<State, Reviewed & { due: Expiry }>({
    name: `${protocol}-association-report`,
    states: {
      establishing: {
        associationsChanged: (state, _, self) => (isOpen(self, self.link, state) ? state : report(state, self)),
        due: (state, _, self) => report(state, self),
      },
    },
  });

  return {
    definition: reporter,
    take(step, { link, seq }, lists, acknowledge, mayDial = () => true) {
      const { add, update, remove } = step.olderReplicas ? { add: [], update: [], remove: [] } : lists;
      const removed = removeAll(step, link, protocol, remove);
      for (const item of update) amend(step, link, (one) => isNamed(item, one), item.terms);
      const dials = add.map((item) => ({ dial: dialOne(step, link, protocol, item, mayDial) }));
      const state: State = {
        name: 'establishing',
        acknowledge,
        dials,
        askedVia: askedVia(step, link, UPDATES[protocol]),
      };
      if (isOpen(step, link, state))
        step.spawn(reporter, { link }, String(seq), (self) => {
          self.start('due', ESTABLISH_MS);
          return state;
        });
      else send(step, link, acknowledge, established(step, link, state));
      for (const { id } of removed) closeAssociation(step, id);
      if (add.length + update.length + remove.length > 0) step.post(transportChanged(protocol), step.partition, link);
    },
  };
}

function isNamed({ endpoint }: Listed, { address, port }: Association): boolean {
  return names(endpoint, [address], port);
}

export function amend(
  step: Step,
  link: TnlAssociationId,
  picks: (association: Association) => boolean,
  changes: Partial<Association> | undefined,
): Association[] {
  const picked = associationsOf(step, link).filter(picks);
  if (picked.length > 0)
    amendMembers(step, link, (one) => (picked.some(({ id }) => id === one.id) ? { ...one, ...changes } : one));
  return picked;
}

function removeAll(
  step: Step,
  link: TnlAssociationId,
  protocol: ProtocolName,
  items: readonly Listed[],
): Association[] {
  if (items.length === 0) return [];
  const isListed = (one: Association): boolean =>
    items.some((item) => isNamed(item, one) && (!item.ours || namesOurEnd(step, item.ours, one, protocol)));
  for (const dial of dialsOn(step, link)) {
    const association = associationFor(step, link, dial);
    const isWithdrawn = association
      ? isListed(association)
      : items.some(({ endpoint, ours }) => !ours && names(endpoint, dial.addresses, dial.port));
    if (isWithdrawn) endDial(step, link, dial);
  }
  return amend(step, link, isListed, { pending: 'removal' });
}

function dialOne(
  step: Step,
  link: TnlAssociationId,
  protocol: ProtocolName,
  { endpoint, terms }: Listed,
  mayDial: (dial: Dial) => boolean,
): Dial | undefined {
  const port = endpoint.endpointIPAddressAndPort?.portNumber ?? DEFAULT_PORTS[protocol];
  const associations = associationsOf(step, link);
  // One SCTP socket has addresses of one family.
  const address = addressesIn(endpoint).find((one) => isDiallable(one, associations));
  if (address === undefined || port === 0) return undefined;
  const dial = { protocol, addresses: [address], port, terms };
  const present = associationFor(step, link, dial);
  if (present) amend(step, link, ({ id }) => id === present.id, terms);
  if (present || isDialled(step, link, dial)) return dial;
  if (dialsOn(step, link).filter(({ gateway }) => gateway === undefined).length >= MAX_DIALS || !mayDial(dial))
    return undefined;
  beginDial(step, link, dial, ESTABLISH_MS);
  return dial;
}
