import { randomUUID } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import { gateway as contract } from '@xnplane/contracts';
import type { ProtocolName } from '@xnplane/engine';
import { Gateway } from '@xnplane/gateway';
import { ServiceSettings } from '@xnplane/services';
import { reasonOf, Telemetry } from '@xnplane/telemetry';
import { Deliveries } from './deliveries.ts';
import { StoredPeers } from './stored-peers.ts';
import { Uplink } from './uplink.ts';

const CHECK_MS = 50;
/** For how long a gateway that has started waits for the store's peers, and for the coordinator. */
const START_WAIT_MS = 3000;

const { DUTY_UNSPECIFIED, DUTY_SERVE, DUTY_STAND_BY, DUTY_DISMISSED } = contract.Duty;

/** Decides whether this gateway serves. The coordinator says so; without one, only a node's sole gateway does. */
@Injectable()
export class Duty {
  /** It listens and dials. */
  serving = false;
  /** It is stopping, and its associations have ended. */
  leaving = false;
  /** Called when this process must end, so that another of its name can have the UDP port. */
  onDisplaced: () => void = () => {};
  private term: string = randomUUID();
  private since = performance.now();
  private assigned: Pick<contract.Assignment, 'generation' | 'revision' | 'duty'> = {
    generation: 0,
    revision: 0,
    duty: DUTY_UNSPECIFIED,
  };
  private timer: NodeJS.Timeout | undefined;
  private opening = false;
  private stopped = false;
  private lastFailure = '';

  constructor(
    @Inject(ServiceSettings) private readonly settings: ServiceSettings,
    @Inject(Telemetry) private readonly telemetry: Telemetry,
    @Inject(Gateway) private readonly gateway: Gateway,
    @Inject(Uplink) private readonly uplink: Uplink,
    @Inject(Deliveries) private readonly deliveries: Deliveries,
    @Inject(StoredPeers) private readonly peers: StoredPeers,
  ) {
    gateway.setShare([]);
  }

  /** It does what it is there for: it serves, or it could take over from another. */
  get fulfilled(): boolean {
    const { duty } = this.assigned;
    return this.serving || this.standsBy || (duty !== DUTY_SERVE && this.settings.environment.ownGateway.standby);
  }

  /** Whether the plan still has it, so that the coordinator has yet to learn that it leaves. */
  get planned(): boolean {
    return this.assigned.duty === DUTY_SERVE;
  }

  /** Settles once it serves, or knows that it must wait. A sole gateway that cannot have its ports throws. */
  async begin(): Promise<void> {
    this.since = performance.now();
    while (!this.fulfilled && !this.mayOpen() && !this.hasWaited)
      await new Promise((resolve) => setTimeout(resolve, CHECK_MS));
    if (this.mayOpen() && this.deliveries.knownGateways <= 1) await this.open();
    this.checkUntilServing();
  }

  stop(): void {
    this.stopped = true;
    clearInterval(this.timer);
  }

  answer({
    assignment,
    listDialling,
    describe,
    connectedElsewhere,
  }: contract.CoordinateRequest): contract.CoordinateResponse {
    const { gateway, term, serving, leaving } = this;
    const { name, addresses, xnPort, ngPort, udpPort } = gateway.identity;
    gateway.setConnectedElsewhere(connectedElsewhere);
    if (assignment?.term === term) this.take(assignment);
    if (this.term !== term) return this.answer({ assignment: undefined, listDialling, describe, connectedElsewhere });
    const transports = describe.flatMap((link) => {
      const transport = gateway.transportOf(link);
      return transport
        ? [[link, { udpPort: transport.udpPort, profile: transport.profile && JSON.stringify(transport.profile) }]]
        : [];
    });
    return {
      ...{ name, term, epoch: gateway.epoch, serving, leaving, addresses: [...addresses], xnPort, ngPort, udpPort },
      standby: this.settings.environment.ownGateway.standby,
      generation: this.assigned.generation,
      revision: this.assigned.revision,
      dialling: listDialling ? gateway.dialling : [],
      connected: gateway.connected,
      transports: Object.fromEntries(transports),
    };
  }

  private take({ generation, revision, duty, allEntries, entries, requests }: contract.Assignment): void {
    const { gateway, assigned } = this;
    if (generation < assigned.generation || (generation === assigned.generation && revision < assigned.revision))
      return;
    this.assigned = { generation, revision, duty };
    if (this.stopped) return;
    if (duty === DUTY_DISMISSED) this.standDown();
    else if (duty === DUTY_SERVE) {
      gateway.setShare(allEntries ? 'all' : entries);
      gateway.setRequests(
        requests.map(({ protocol, transport, ...request }) => ({
          ...request,
          protocol: protocol as ProtocolName,
          udpPort: transport?.udpPort ?? 0,
          profile: transport?.profile === undefined ? undefined : JSON.parse(transport.profile),
        })),
      );
    } else if (this.standsBy && !this.serving) {
      if (assigned.duty !== duty) this.log('info', 'standing by: another gateway of this name serves');
      if (gateway.holdsUdpPort) this.onDisplaced();
    }
  }

  /** The partitions have dropped this epoch's associations, so the neighbours must learn that they are gone. */
  private standDown(): void {
    this.log('warn', 'this gateway was declared dead, and aborts its associations');
    this.serving = false;
    this.uplink.setServing(false);
    this.gateway.abort();
    this.gateway.beginEpoch();
    this.gateway.setShare([]);
    this.gateway.setRequests([]);
    this.term = randomUUID();
    this.since = performance.now();
    this.assigned = { generation: 0, revision: 0, duty: DUTY_UNSPECIFIED };
    this.checkUntilServing();
  }

  /** A sole gateway is told to stand by only until the coordinator has given up its predecessor. */
  private get standsBy(): boolean {
    return this.assigned.duty === DUTY_STAND_BY && this.deliveries.knownGateways > 1;
  }

  private get hasWaited(): boolean {
    return performance.now() - this.since >= START_WAIT_MS;
  }

  private mayOpen(): boolean {
    if (this.serving || this.opening || this.stopped || !(this.peers.known || this.hasWaited)) return false;
    if (this.assigned.duty === DUTY_SERVE) return true;
    const { name, standby, index } = this.settings.environment.ownGateway;
    const { knownGateways } = this.deliveries;
    if (standby || knownGateways > 1) return false;
    // A gateway that was told which one it is may have others beside it, of which the services do not know yet.
    const isUnnamed = name === undefined && index === 0;
    return knownGateways === 1 ? isUnnamed || this.hasWaited : isUnnamed && this.hasWaited;
  }

  /** The ports may still be with the gateway that it takes over from, and a floating address may not have come yet. */
  private checkUntilServing(): void {
    clearInterval(this.timer);
    this.timer = setInterval(() => {
      if (this.serving) clearInterval(this.timer);
      if (!this.mayOpen()) return;
      this.open().catch((error) => {
        const reason = reasonOf(error);
        if (reason !== this.lastFailure) this.log('warn', 'cannot listen yet', { reason });
        this.lastFailure = reason;
      });
    }, CHECK_MS);
  }

  private async open(): Promise<void> {
    const { gateway, term } = this;
    this.opening = true;
    await gateway.openStack().finally(() => {
      this.opening = false;
    });
    if (this.stopped || this.term !== term) return;
    if (this.assigned.duty !== DUTY_SERVE) gateway.setShare('all');
    gateway.start();
    this.serving = true;
    this.lastFailure = '';
    this.uplink.setServing(true);
    if (!this.peers.known)
      this.telemetry.logger.info(
        'starting with the peers of the file, until the api service brings those of the store',
      );
    const { listen, xnPort: port, udpPort } = gateway.identity;
    this.log('info', 'serving', { listen, port, udpPort });
  }

  private log(level: 'info' | 'warn', message: string, fields = {}): void {
    this.telemetry.logger[level](
      { gateway: this.gateway.identity.name, epoch: this.gateway.epoch, ...fields },
      message,
    );
  }
}
