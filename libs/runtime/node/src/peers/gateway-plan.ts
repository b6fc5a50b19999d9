/** Which gateways serve, and who dials what. The coordinator proposes each change, and `global.0` commits it. */
import {
  type Addressed,
  type Definition,
  endEpochs,
  type InternalMessage,
  internalMessage,
  type Step,
  type Store,
  sharedTable,
  type TaskStep,
} from '@xnplane/engine';
import type { PeerTransport } from '@xnplane/gateway';
import { type DialRequest, type LiveGateway, setLiveGateways } from '@xnplane/ran';

/** The gateway that holds a name. */
export interface NamedGateway extends LiveGateway {
  /** Names a gateway's process from its start, or its last dismissal, to the next dismissal. */
  readonly term: string;
  /** False until it has its ports. */
  readonly serving: boolean;
}

export interface PlannedDial {
  readonly request: DialRequest;
  /** The name of the gateway that dials. */
  readonly gateway: string;
  readonly transport: PeerTransport;
}

export interface GatewayPlan {
  readonly revision: number;
  /** In the order of their names. */
  readonly gateways: readonly NamedGateway[];
  /** Those that were declared dead or have left, the latest first. */
  readonly dismissed: readonly Pick<NamedGateway, 'term' | 'epoch'>[];
  /** The key of each entry of the peers and AMFs, and the name of the gateway that dials it. */
  readonly entries: readonly (readonly [key: string, gateway: string])[];
  readonly dials: readonly PlannedDial[];
}

export const NO_PLAN: GatewayPlan = { revision: 0, gateways: [], dismissed: [], entries: [], dials: [] };

const ALL = 'all';
const plans = sharedTable<GatewayPlan>('gateway-plan');
/** The plan grows with the peers, so the coordinator follows this. */
const revisions = sharedTable<number>('gateway-plan-revision');

const epochsEnded: InternalMessage<readonly string[]> = {
  kind: 'internal-message',
  name: 'gateway-epochs-ended',
  optional: true,
  run: (epochs, step: TaskStep) => endEpochs(step, epochs),
};

/** A proposal that was made from an earlier plan is dropped, so two coordinators cannot contradict each other. */
const planProposed = internalMessage<GatewayPlan>('gateway-plan-proposed', (plan, step) => {
  const before = step.get(plans, ALL) ?? NO_PLAN;
  if (plan.revision !== before.revision + 1) return;
  step.put(plans, ALL, plan);
  step.put(revisions, ALL, plan.revision);
  publishGateways(
    step,
    plan.gateways.filter(({ serving }) => serving),
  );
  // A gateway takes a new epoch when input was lost, and that input may have held these.
  const epochsOf = ({ gateways, dismissed }: GatewayPlan): string =>
    `${[...gateways, ...dismissed].map(({ epoch }) => epoch)} ${gateways.length}`;
  const ended = plan.dismissed.map(({ epoch }) => epoch);
  if (ended.length > 0 && epochsOf(plan) !== epochsOf(before))
    for (const partition of step.topology.all()) step.post(epochsEnded, partition, ended);
});

/** A single process has no plan, and says by itself what its gateway is. */
const ownGatewayStarted = internalMessage<LiveGateway>('own-gateway-started', (gateway, step) =>
  publishGateways(step, [gateway]),
);

function publishGateways(step: Step, gateways: readonly LiveGateway[]): void {
  setLiveGateways(
    step,
    gateways.map(({ name, epoch, addresses, xnPort, ngPort, udpPort }) => ({
      name,
      epoch,
      addresses,
      xnPort,
      ngPort,
      udpPort,
    })),
  );
}

export const gatewayDefinitions: readonly Definition[] = [epochsEnded, planProposed, ownGatewayStarted];

export function proposalOf(plan: GatewayPlan): Addressed {
  return { partition: 'global.0', task: { kind: 'optional-note', name: planProposed.name, payload: plan } };
}

export function announcementOf(gateway: LiveGateway): Addressed {
  return { partition: 'global.0', task: { kind: 'optional-note', name: ownGatewayStarted.name, payload: gateway } };
}

/** Gives `known` itself while that is the latest. */
export async function readPlan(store: Pick<Store, 'read'>, known: GatewayPlan = NO_PLAN): Promise<GatewayPlan> {
  const [revision = 0] = await store.read([revisions.keyOf(ALL)]);
  if (revision === known.revision) return known;
  return ((await store.read([plans.keyOf(ALL)]))[0] as GatewayPlan | undefined) ?? NO_PLAN;
}
