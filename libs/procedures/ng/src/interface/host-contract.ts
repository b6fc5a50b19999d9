/** What the host hears of the NG interfaces, and can ask of them. */
import { indication } from '@xnplane/engine';
import type { Cause, TimeToWait, UEAssociatedLogicalNGConnectionList } from '@xnplane/ngap';
import { causeSchema } from '@xnplane/ran';
import { z } from 'zod';
import { withNgapMessage } from '../pass-through/host-contract.ts';
import { type Amf, type AmfId, amfIdSchema, type UnavailableGuami } from './amfs.ts';

export type AmfDescription = Omit<Amf, 'link' | 'backupFor'>;

export const amfUp = indication<AmfDescription>('amfUp');
export const amfDown = indication<{ readonly amf: AmfId }>('amfDown');

/** An AMF has withdrawn GUAMIs, or made some available again. The list has all that are unavailable now. */
export const amfStatusChanged = indication<{
  readonly amf: AmfId;
  readonly unavailableGuamis: readonly UnavailableGuami[];
}>('amfStatusChanged');

/** Why an AMF has not accepted a request of the node. */
export interface AmfFailure {
  readonly amf: AmfId;
  readonly reason: 'refused' | 'no-answer';
  readonly cause?: Cause | undefined;
  readonly timeToWait?: TimeToWait | undefined;
}

export interface SetupFailure extends AmfFailure {
  /** In milliseconds since 1970. */
  readonly time: number;
}

export const ngSetupFailed = indication<AmfFailure>('ngSetupFailed');

/** An AMF has not taken the changed tracking areas, and goes on with those that it knew. */
export const ranConfigurationUpdateFailed = indication<AmfFailure>('ranConfigurationUpdateFailed');

export const ngResetReceived = indication<{
  readonly amf: AmfId;
  readonly cause: Cause | undefined;
  /** Absent where the whole interface is reset. */
  readonly connections: UEAssociatedLogicalNGConnectionList | undefined;
}>('ngResetReceived');

export interface AmfList {
  readonly result: 'done';
  readonly amfs: readonly AmfDescription[];
  /** The AMFs whose last NG Setup has failed, the latest first. */
  readonly failed: readonly SetupFailure[];
}

export const listAmfsInput = z.strictObject({});

export const resetNgInput = z.strictObject({
  amf: amfIdSchema.optional(),
  cause: causeSchema.default({ misc: 'o-and-M-intervention' }),
});

export const sendNgapInput = withNgapMessage({ amf: amfIdSchema.optional() }, false);
