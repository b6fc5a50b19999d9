/** The GTP-U endpoints of an association. They are allocated for a message, and freed once no state refers to them. */
import { type Expiry, internalMessage, type Self, type Step } from '@xnplane/engine';
import { freeTunnels, TunnelAllocator } from '@xnplane/ran';
import type { DataForwardingInfoFromTargetNGRANnode, DataforwardingandOffloadingInfofromSource } from '@xnplane/xnap';
import type { Role, SessionPart, Tunnel } from '../state/configuration.ts';
import { orNone, union } from '../state/lists.ts';
import type { GivenTunnel } from './host-contract.ts';

export interface HoldsTunnels {
  readonly teids: readonly number[];
  /** The `teids` that carry forwarded data. A timer frees them, because no message says that forwarding is over. */
  readonly forwardingTeids: readonly number[];
}

export interface ForwardingEvents {
  forwarding: Expiry;
}

export class Endpoints {
  private readonly self: Self<ForwardingEvents>;
  private readonly given: readonly GivenTunnel[];
  private readonly bearers: TunnelAllocator;
  private readonly forwarding: TunnelAllocator;

  constructor(self: Self<ForwardingEvents>, given: readonly GivenTunnel[] = []) {
    this.self = self;
    this.given = given;
    this.bearers = new TunnelAllocator(self);
    this.forwarding = new TunnelAllocator(self);
  }

  /** The host's tunnel for this use, or else the one that is `kept`, or else a new one. */
  at(use: GivenTunnel['use'], session: number, drb?: number, kept?: Tunnel): Tunnel {
    const given = this.given.find((item) => item.use === use && item.session === session && item.drb === drb);
    return given?.tunnel ?? kept ?? (use.endsWith('forwarding') ? this.forwarding : this.bearers).allocate();
  }

  /** Accepts an offer to forward data, for the flows that pass `takes` and the DRBs that pass `keeps`. */
  accept(
    session: number,
    offer: DataforwardingandOffloadingInfofromSource | undefined,
    takes: (qfi: number) => boolean = () => true,
    keeps: (drb: number) => boolean = () => true,
  ): DataForwardingInfoFromTargetNGRANnode | undefined {
    const flows = offer?.qosFlowsToBeForwarded.filter((flow) => takes(flow.qosFlowIdentifier)) ?? [];
    if (flows.length === 0) return undefined;
    const drbs = union(offer?.sourceDRBtoQoSFlowMapping?.map(({ drbID }) => drbID) ?? []).filter(keeps);
    return {
      qosFlowsAcceptedForDataForwardingList: flows.map(({ qosFlowIdentifier }) => ({ qosFlowIdentifier })),
      pduSessionLevelDLDataForwardingInfo: this.at('dl-forwarding', session),
      pduSessionLevelULDataForwardingInfo: flows.some((flow) => flow.ulForwardingProposal)
        ? this.at('ul-forwarding', session)
        : undefined,
      dataForwardingResponseDRBItemList: orNone(
        drbs.map((drbID) => ({ drbID, dlForwardingUPTNL: this.at('dl-forwarding', session, drbID) })),
      ),
    };
  }

  /** For a message that is not sent after all. */
  discard(): void {
    freeTunnels(this.self, [...this.bearers.teids.splice(0), ...this.forwarding.teids.splice(0)]);
  }

  /** Adds the tunnels allocated here to their holder. Call it once, and never in a handler that ends the machine: `exit` would not see them. */
  keptBy<Holder extends HoldsTunnels>(holder: Holder): Holder {
    const { bearers, forwarding, self } = this;
    if (forwarding.teids.length > 0) self.start('forwarding', self.config.dualConnectivity.forwardingMs);
    return {
      ...holder,
      teids: [...holder.teids, ...bearers.teids, ...forwarding.teids],
      forwardingTeids: [...holder.forwardingTeids, ...forwarding.teids],
    };
  }
}

/** The TEIDs at one node's end of the sessions. */
export function teidsAt(role: Role, parts: readonly SessionPart[]): number[] {
  const tunnels = parts.flatMap((part) =>
    role === 'master'
      ? part.drbs.map((drb) => drb.masterTunnel)
      : [part.downlinkTunnel, part.redundantDownlinkTunnel, ...part.drbs.map((drb) => drb.secondaryTunnel)],
  );
  return tunnels.flatMap((tunnel) => tunnel?.gtpTunnel?.gtpTeid ?? []);
}

export const tunnelsReturned = internalMessage<readonly number[]>('dc-tunnels-returned', (teids, step) =>
  freeTunnels(step, teids),
);

/** Frees each tunnel in the partition that allocated it, which after a change of master may not be this one. */
export function returnTunnels(step: Step, teids: readonly number[]): void {
  for (const partition of union(teids.map((teid) => step.topology.ownerOf(teid))))
    step.post(
      tunnelsReturned,
      partition,
      teids.filter((teid) => step.topology.ownerOf(teid) === partition),
    );
}
