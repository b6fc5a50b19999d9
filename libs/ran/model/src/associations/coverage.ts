/**
 * Sees to it that each of our gateways has a TNL association on an interface. A neighbour is asked to dial the gateway.
 * The gateway itself dials an AMF, and a neighbour too where the lists cannot name it, which is under SCTP over UDP.
 * A peer that takes no further association is tried three times for each run of a gateway.
 */
import {
  type Definition,
  type Expiry,
  end,
  type InternalMessageId,
  machine,
  type ProtocolName,
  type Self,
  type Step,
  type TnlAssociationId,
} from '@xnplane/engine';
import { associationsOf, operationalLinks, profileOf } from '@xnplane/signalling';
import { type LiveGateway, liveGateways } from '../gateways.ts';
import { beginDial, dialsOn, endDial, type Reviewed, reviewAssociations } from './dials.ts';
import { type Association, endpointKey, interfacesAt, isOfGateway } from './endpoints.ts';

/** The pause after each attempt. There is no attempt after the last. */
const PAUSES_MS = [15_000, 60_000, Number.MAX_SAFE_INTEGER];
const DIAL_MS = 10_000;
const MAX_ENDPOINTS = 64;

export interface OwnEndpoint {
  readonly address: string;
  readonly port: number;
}

/** For Xn's procedures: the endpoints of ours to put into the lists of a configuration update. */
export const ENDPOINTS_OFFERED: InternalMessageId<{
  readonly link: TnlAssociationId;
  readonly add: readonly OwnEndpoint[];
  readonly remove: readonly OwnEndpoint[];
}> = { name: 'endpoints-offered' };

/** Passes `GATEWAYS_CHANGED` on to NG's procedures, in the same partition. */
export const NG_GATEWAYS_CHANGED: InternalMessageId<null> = { name: 'ng-gateways-changed', optional: true };

interface Attempts {
  readonly epoch: string;
  readonly count: number;
  readonly nextAt: number;
}

interface Covering {
  readonly name: 'covering';
  readonly protocol: ProtocolName;
  /** For the gateways that have no association. */
  readonly attempts: readonly Attempts[];
  readonly offered: readonly OwnEndpoint[];
  /** Its keys in `interfacesAt`. */
  readonly endpoints: readonly string[];
}

interface Events extends Reviewed {
  retry: Expiry;
}

const coverage = machine<Covering, Events>({
  name: 'association-coverage',
  states: {
    covering: {
      associationsChanged: (state, _, self) => review(state, self),
      retry: (state, _, self) => review(state, self),
      aborted: (state, reason) => (reason === 'reset' ? state : end('aborted', { reason })),
    },
  },
  exit: ({ endpoints }, _, self) => forgetEndpoints(self, endpoints),
});

function forgetEndpoints(self: Self, keys: readonly string[]): void {
  for (const key of keys) if (self.get(interfacesAt, key) === self.link) self.remove(interfacesAt, key);
}

/** A gateway that dials one of these again, for its entry of the configuration, then needs no setup. */
function rememberEndpoints(
  { protocol, endpoints }: Covering,
  associations: readonly Association[],
  self: Self,
): readonly string[] {
  if (associations.length < 2) return endpoints;
  const keys = associations.map((one) => endpointKey(protocol, one));
  for (const key of keys) if (self.get(interfacesAt, key) !== self.link) self.put(interfacesAt, key, self.link);
  const all = [...new Set([...endpoints.filter((key) => !keys.includes(key)), ...keys])];
  forgetEndpoints(self, all.slice(0, -MAX_ENDPOINTS));
  return all.slice(-MAX_ENDPOINTS);
}

function takesSeveral(step: Step, link: TnlAssociationId): boolean {
  const profile = profileOf(step, link);
  return !(profile?.oneAssociation || profile?.noConfigurationUpdate || profile?.standardPortOnly);
}

function endpointOf({ addresses: [address], xnPort: port }: LiveGateway): OwnEndpoint[] {
  return address === undefined ? [] : [{ address, port }];
}

const isSame = (one: OwnEndpoint, other: OwnEndpoint): boolean =>
  one.address === other.address && one.port === other.port;

function review(state: Covering, self: Self<Events>): Covering {
  const { link, now } = self;
  const { protocol } = state;
  if (self.get(operationalLinks, link) === undefined) return state;
  const gateways = liveGateways(self);
  const all = associationsOf(self, link).filter(({ pending }) => pending !== 'removal');
  const ready = all.filter(({ pending, doubtedAt }) => !pending && doubtedAt === undefined);
  const aim = ready.findLast(({ dialled }) => dialled) ?? ready.at(-1);
  const dials = dialsOn(self, link);
  for (const dial of dials)
    if (dial.gateway !== undefined && !gateways.some(({ name }) => name === dial.gateway)) endDial(self, link, dial);

  const lacking = gateways.length > 1 && takesSeveral(self, link) ? gateways : [];
  const add: OwnEndpoint[] = [];
  const attempts = lacking
    .filter((gateway) => !all.some((one) => one.doubtedAt === undefined && isOfGateway(one, gateway)))
    .map((gateway): Attempts => {
      const { epoch, name } = gateway;
      const before = state.attempts.find((one) => one.epoch === epoch) ?? { epoch, count: 0, nextAt: now };
      if (before.nextAt > now || aim === undefined || dials.some((dial) => dial.gateway === name)) return before;
      if (protocol === 'xnap' && gateway.udpPort === undefined) add.push(...endpointOf(gateway));
      else if (aim.address !== undefined && aim.port !== undefined)
        beginDial(self, link, { protocol, addresses: [aim.address], port: aim.port, gateway: name }, DIAL_MS);
      const nextAt = Math.min(now + (PAUSES_MS[before.count] ?? 0), Number.MAX_SAFE_INTEGER);
      return { epoch, count: before.count + 1, nextAt };
    });

  const live = gateways.flatMap(endpointOf);
  // A gateway that dies sends no ABORT, so the neighbour is told of every endpoint that has had an association.
  const inUse = lacking.filter((gateway) => protocol === 'xnap' && all.some((one) => isOfGateway(one, gateway)));
  const known = [...state.offered, ...add, ...inUse.flatMap(endpointOf)];
  const gone = state.offered.filter((one) => !live.some((other) => isSame(one, other)));
  // The update must not leave on an association of the dead gateway.
  const isSettled = all.every((one) => gateways.some((gateway) => isOfGateway(one, gateway)));
  // Under SCTP over UDP every gateway also listens on the configured port, so that endpoint may name a live association.
  const isShared = ({ port }: OwnEndpoint): boolean =>
    port === self.config.xn.port && gateways.some(({ udpPort }) => udpPort) && all.some(({ dialled }) => !dialled);
  const remove = isSettled ? gone.filter((one) => !isShared(one)) : [];
  const offered = [...live.filter((one) => known.some((other) => isSame(one, other))), ...(isSettled ? [] : gone)];
  if (add.length + remove.length > 0) self.post(ENDPOINTS_OFFERED, self.partition, { link, add, remove });
  const waits = attempts.filter(({ count, nextAt }) => count < PAUSES_MS.length && nextAt > now);
  if (waits.length > 0) self.start('retry', Math.min(...waits.map(({ nextAt }) => nextAt)) - now);
  else self.stop('retry');
  return { ...state, attempts, offered, endpoints: rememberEndpoints(state, all, self) };
}

/** Call it in an interface's partition after its setup, and when its associations or our gateways have changed. */
export function coverInterface(step: Step, link: TnlAssociationId, protocol: ProtocolName): void {
  const neighbour = step.get(operationalLinks, link)?.neighbour;
  if (neighbour === undefined || step.olderReplicas) return;
  const hasWork = liveGateways(step).length > 1 || associationsOf(step, link).length > 1;
  if (hasWork && step.instance(coverage.refAt(step, link, '')) === undefined) {
    const state: Covering = { name: 'covering', protocol, attempts: [], offered: [], endpoints: [] };
    step.spawn(coverage, { link, neighbour }, '', () => state);
  }
  reviewAssociations(step, link);
}

export const coverageDefinitions: readonly Definition[] = [coverage];
