/** The coordinator's exchange with the gateways: it brings each its assignment, and notes who answers. */
import { Metadata, type ServiceError } from '@grpc/grpc-js';
import { gateway as contract } from '@xnplane/contracts';
import type { PeerTransport } from '@xnplane/gateway';
import type { Replica } from '@xnplane/grpc';
import type { GatewayPlan, GatewayReport } from '@xnplane/node/coordination';

/** A call that has no answer is given up after this long. The silence goes on being counted. */
const CALL_MS = 2000;
/** A gateway's last answer counts for this many rounds. */
const FRESH_ROUNDS = 3;
/** A host that refuses the connection this often in a row has no gateway on that port. */
const MAX_REFUSALS = 2;
/** A gateway that this coordinator has never heard gets these rounds more, for the connection to come up. */
const FIRST_CONTACT_ROUNDS = 10;

type GatewayReplica = Pick<Replica<contract.GatewayServiceClient>, 'client'>;

interface Contact {
  status: contract.CoordinateResponse | undefined;
  rounds: number;
  refusals: number;
  calling: boolean;
}

export interface Briefing {
  readonly generation: number;
  readonly plan: GatewayPlan;
  /** The TNL associations whose transport is wanted. */
  readonly describe: string[];
}

/** Silence is counted in rounds and not timed, so that a pause of this process is not held against a gateway. */
export class GatewayWatch {
  private contacts = new Map<GatewayReplica, Contact>();
  /** For each term of the plan, the rounds since it was heard. */
  private silence = new Map<string, number>();

  /** Of the gateways that answer. */
  get reports(): GatewayReport[] {
    return this.statuses;
  }

  get allAnswer(): boolean {
    return this.statuses.length === this.contacts.size;
  }

  get transports(): Map<string, PeerTransport> {
    return new Map(
      this.statuses.flatMap(({ transports }) =>
        Object.entries(transports).map(
          ([link, { udpPort, profile }]) => [link, { udpPort, profile: profile && JSON.parse(profile) }] as const,
        ),
      ),
    );
  }

  private get statuses(): contract.CoordinateResponse[] {
    return [...this.contacts.values()].flatMap(({ status, rounds, refusals }) =>
      status && rounds <= FRESH_ROUNDS && refusals === 0 ? [status] : [],
    );
  }

  /** The terms that have not been heard for more than `rounds`, or whose process has gone. */
  silentFor(rounds: number): Set<string> {
    const gone = [...this.contacts.values()].flatMap(({ status, refusals }) =>
      status && refusals >= MAX_REFUSALS ? [status.term] : [],
    );
    return new Set([...gone, ...[...this.silence].flatMap(([term, silence]) => (silence > rounds ? [term] : []))]);
  }

  round(replicas: readonly GatewayReplica[], briefing: Briefing): void {
    this.contacts = new Map(
      replicas.map((replica) => [
        replica,
        this.contacts.get(replica) ?? { status: undefined, rounds: 0, refusals: 0, calling: false },
      ]),
    );
    this.silence = new Map(
      briefing.plan.gateways.map(({ term }) => [term, (this.silence.get(term) ?? -FIRST_CONTACT_ROUNDS) + 1]),
    );
    for (const contact of this.contacts.values()) contact.rounds++;
    for (const [replica, contact] of this.contacts) if (!contact.calling) this.call(replica, contact, briefing);
  }

  private call(replica: GatewayReplica, contact: Contact, briefing: Briefing): void {
    const { generation, plan, describe } = briefing;
    const { status } = contact;
    const isCurrent = status?.generation === generation && status.revision === plan.revision;
    const request = {
      assignment: status && !isCurrent ? assignmentOf(briefing, status, this.contacts.size === 1) : undefined,
      listDialling: !plan.gateways.some(({ term }) => term === status?.term),
      describe,
      connectedElsewhere: this.statuses.flatMap((other) => (other.term === status?.term ? [] : other.connected)),
    };
    contact.calling = true;
    replica.client.coordinate(
      request,
      new Metadata(),
      { deadline: Date.now() + CALL_MS },
      (error: ServiceError | null, response) => {
        contact.calling = false;
        contact.refusals = error?.details.includes('ECONNREFUSED') ? contact.refusals + 1 : 0;
        if (error) return;
        contact.status = response;
        contact.rounds = 0;
        this.silence.set(response.term, 0);
      },
    );
  }
}

function assignmentOf(
  { generation, plan }: Briefing,
  { name, term }: contract.CoordinateResponse,
  isOnlyOne: boolean,
): contract.Assignment {
  const duty = dutyOf(plan, name, term);
  const serves = duty === contract.Duty.DUTY_SERVE;
  const own = plan.dials.filter(({ gateway }) => serves && gateway === name);
  return {
    term,
    generation,
    revision: plan.revision,
    duty,
    allEntries: serves && isOnlyOne && plan.gateways.length === 1,
    entries: plan.entries.flatMap(([key, gateway]) => (serves && gateway === name ? [key] : [])),
    requests: own.map(({ request: { id, protocol, addresses, port }, transport: { udpPort, profile } }) => ({
      id,
      protocol,
      addresses: [...addresses],
      port,
      transport: { udpPort, profile: profile && JSON.stringify(profile) },
    })),
  };
}

function dutyOf({ gateways, dismissed }: GatewayPlan, name: string, term: string): contract.Duty {
  if (dismissed.some((one) => one.term === term)) return contract.Duty.DUTY_DISMISSED;
  const holder = gateways.find((one) => one.name === name);
  if (holder === undefined) return contract.Duty.DUTY_UNSPECIFIED;
  return holder.term === term ? contract.Duty.DUTY_SERVE : contract.Duty.DUTY_STAND_BY;
}
