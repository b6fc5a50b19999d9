import { type PduOf, Protocol } from '@xnplane/aper';
import * as generated from '../generated/codec.js';
import { schemaJson } from '../generated/schema.js';
import type { Messages, Types } from '../generated/types.ts';

export type * from '../generated/types.ts';

export type MessageName = keyof Messages;
export type Pdu<Name extends MessageName = MessageName> = PduOf<Messages, Name>;

/** The codec of XnAP (TS 38.423). */
export const xnap: Protocol<Messages, Types> = new Protocol(generated, schemaJson);
export { type ProposedTypes, proposedTypes } from './proposals.ts';
