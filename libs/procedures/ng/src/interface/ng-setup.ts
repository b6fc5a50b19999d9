/**
 * NG Setup (TS 38.413 8.7.1), and the life of the interface after it.
 *
 *   NG SETUP REQUEST ──▶          again after a failure, or without an answer
 *   ◀── RESPONSE | FAILURE
 *
 *   ◀── AMF CONFIGURATION UPDATE  8.7.3: it changes which UEs the AMF serves
 *   ACKNOWLEDGE ──▶
 */
import {
  command,
  type Definition,
  type Expiry,
  indication,
  machine,
  type Ref,
  receiver,
  type Self,
  type Step,
  type TnlAssociationId,
} from '@xnplane/engine';
import type { Cause, NGSetupFailure, NGSetupRequest, NGSetupResponse, TimeToWait } from '@xnplane/ngap';
import { ownAreas, ownNodeName, plmnIdentity, slicesOf, timeToWaitMs } from '@xnplane/ran';
import { onAssociationUp, operationalLinks } from '@xnplane/signalling';
import { z } from 'zod';
import {
  answerForHost,
  type NgapMessage,
  ngapReceived,
  passedMessages,
  passToAmf,
  passToHost,
  withNgapMessage,
} from '../values/pass-through.ts';
import { ngapNodeId } from '../values/values.ts';
import { type Amf, type AmfId, amfIdSchema, amfsUp, requireAmf, storeAmf } from './amfs.ts';
import { beginReset } from './ng-reset.ts';

export const amfUp = indication<Omit<Amf, 'link'>>('amfUp');
export const amfDown = indication<{ readonly amf: AmfId }>('amfDown');
export const ngSetupFailed = indication<{
  readonly amf: AmfId;
  readonly cause: Cause | undefined;
  readonly timeToWait: TimeToWait | undefined;
}>('ngSetupFailed');

type NgInterface = { readonly name: 'setting-up'; readonly resync: boolean } | { readonly name: 'operational' };

interface Events {
  accepted: { readonly seq: number; readonly response: NGSetupResponse };
  refused: NGSetupFailure;
  retry: Expiry;
  fromAmf: NgapMessage;
  toAmf: NgapMessage;
  hostAnswer: Expiry;
}

const ngInterface = machine<NgInterface, Events>({
  name: 'ng-interface',
  states: {
    'setting-up': {
      accepted({ resync }, { seq, response }, self) {
        const { amfName, servedGUAMIList, relativeAMFCapacity, plmnSupportList } = response;
        const amf = { amf: self.neighbour, amfName, servedGUAMIList, relativeAMFCapacity, plmnSupportList };
        self.stop('retry');
        self.put(operationalLinks, self.link, { neighbour: amf.amf, since: seq });
        storeAmf(self, self.link, { ...amf, link: self.link });
        self.tell(amfUp, amf);
        // NG Setup has erased the UEs' connections already (8.7.1.1). The Reset is for an AMF that kept them.
        if (resync) beginReset(self, self.link, { misc: 'unspecified' });
        return { name: 'operational' };
      },
      refused(state, { cause, timeToWait }, self) {
        self.tell(ngSetupFailed, { amf: self.neighbour, cause, timeToWait });
        self.start('retry', timeToWait ? timeToWaitMs(timeToWait) : self.config.timersMs.response);
        return state;
      },
      retry: (state, _, self) => request(state, self),
    },
    operational: {
      fromAmf(state, message, self) {
        passToHost(self, message);
        return state;
      },
      toAmf(state, message, self) {
        passToAmf(self, message);
        return state;
      },
      hostAnswer(state, request, self) {
        answerForHost(self, request);
        return state;
      },
    },
  },
  exit({ name }, _, self) {
    if (name !== 'operational') return;
    self.remove(operationalLinks, self.link);
    storeAmf(self, self.link, undefined);
    self.tell(amfDown, { amf: self.neighbour });
  },
});

function request(state: NgInterface, self: Self): NgInterface {
  self.send('ngap:NGSetupRequest', setupRequest(self));
  self.start('retry', self.config.timersMs.response);
  return state;
}

function setupRequest(step: Step): NGSetupRequest {
  const plmn = plmnIdentity(step.config.node.plmn);
  return {
    globalRANNodeID: ngapNodeId(ownNodeName(step.config)),
    supportedTAList: ownAreas(step).trackingAreas.map(({ tac }) => ({
      tac,
      broadcastPLMNList: [
        { plmnIdentity: plmn, taiSliceSupportList: slicesOf(step, tac).map((sNSSAI) => ({ sNSSAI })) },
      ],
    })),
    defaultPagingDRX: step.config.ng?.defaultPagingDrx,
  };
}

function interfaceOf(step: Step, link: TnlAssociationId): Ref<Events> {
  return ngInterface.refAt(step, link, '', step.topology.byKey('global', link));
}

const updated = receiver('ngap:AMFConfigurationUpdate', ({ link, neighbour, ies }, step) => {
  const amf = amfsUp(step).find((one) => one.link === link) as Amf;
  const {
    amfName = amf.amfName,
    servedGUAMIList = amf.servedGUAMIList,
    relativeAMFCapacity = amf.relativeAMFCapacity,
    plmnSupportList = amf.plmnSupportList,
  } = ies;
  storeAmf(step, link, { ...amf, amfName, servedGUAMIList, relativeAMFCapacity, plmnSupportList });
  // The node keeps to the associations of its configuration.
  const amfTNLAssociationFailedToSetupList = ies.amfTNLAssociationToAddList?.map(({ amfTNLAssociationAddress }) => ({
    tnlAssociationAddress: amfTNLAssociationAddress,
    cause: { transport: 'transport-resource-unavailable' as const },
  }));
  step.sendOn(link, 'ngap:AMFConfigurationUpdateAcknowledge', { amfTNLAssociationFailedToSetupList });
  step.tell(ngapReceived, { amf: neighbour, type: 'AMFConfigurationUpdate', ies });
});

/** Sends a message that concerns no UE's connection. */
export const sendNgap = command({
  name: 'sendNgap',
  input: withNgapMessage({ amf: amfIdSchema.optional() }, false),
  partition: ({ amf = '' }, topology) => topology.byKey('global', amf),
  run: ({ amf, ...message }, step) => step.forward(interfaceOf(step, requireAmf(step, amf).link), 'toAmf', message),
});

export const listAmfs = command({
  name: 'listAmfs',
  input: z.strictObject({}),
  partition: (_, topology) => topology.byKey('global', ''),
  run: (_, step) => ({ result: 'done' as const, amfs: amfsUp(step).map(({ link, ...amf }) => amf) }),
});

export const ngSetupDefinitions: readonly Definition[] = [
  ngInterface,
  onAssociationUp('ngap', ({ link, address, port, resync = false }, step) => {
    step.spawn(ngInterface, { link, neighbour: `amf:${address}:${port}` }, '', (self) =>
      request({ name: 'setting-up', resync }, self),
    );
  }),
  receiver('ngap:NGSetupResponse', ({ link, seq, ies: response }, step) =>
    step.signal(interfaceOf(step, link), 'accepted', { seq, response }),
  ),
  receiver('ngap:NGSetupFailure', ({ link, ies }, step) => step.signal(interfaceOf(step, link), 'refused', ies)),
  updated,
  ...passedMessages(false)
    .filter((type) => type !== 'AMFConfigurationUpdate')
    .map((type) =>
      receiver(`ngap:${type}`, ({ link, ies }, step) => step.signal(interfaceOf(step, link), 'fromAmf', { type, ies })),
    ),
  sendNgap,
  listAmfs,
  amfUp,
  amfDown,
  ngSetupFailed,
  ngapReceived,
];
