/** Passes messages between the AMF and the host, for the interface and for a UE's connection alike. */
import type { MessageInfo } from '@xnplane/aper';
import type { Expiry, Self } from '@xnplane/engine';
import { type MessageName, ngap } from '@xnplane/ngap';
import { HOST_LATE } from '@xnplane/ran';
import { type NgapMessages, type Outbound, reportLogicalError } from '@xnplane/signalling';
import { ngapReceived } from './host-contract.ts';
import type { NgapMessage } from './passed-messages.ts';

export interface RelayEvents {
  /** The host has not answered a request of the AMF. The tag is the request's name. */
  hostAnswer: Expiry;
}

const infoOf = (type: MessageName): MessageInfo => ngap.message(type) as MessageInfo;

/** Tells the host. For a request it starts the timer `hostAnswer`, whose handler is `answerForHost`. */
export function passToHost(self: Self<RelayEvents>, message: NgapMessage, ue?: string): void {
  const { kind, procedure } = infoOf(message.type);
  self.tell(ngapReceived, { amf: self.neighbour, ...(ue !== undefined && { ue }), ...message });
  if (kind === 'initiatingMessage' && procedure.successfulOutcome)
    self.start('hostAnswer', self.config.timersMs.response, message.type);
}

export function passToAmf(self: Self<RelayEvents>, { type, ies }: NgapMessage): void {
  const { kind, procedure } = infoOf(type);
  if (kind !== 'initiatingMessage') self.stop('hostAnswer', procedure.initiatingMessage);
  self.send(`ngap:${type}`, ies as Outbound<`ngap:${MessageName}`>);
}

/** Answers a request that the host has not: with its failure message, or with ERROR INDICATION if it has none. */
export function answerForHost(self: Self, request: string, ids: object = {}): void {
  const type = `ngap:${request as MessageName}` as const;
  reportLogicalError(self, self.link, type, ids as NgapMessages[typeof type], HOST_LATE);
}
