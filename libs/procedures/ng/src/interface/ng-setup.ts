/**
 * NG Setup (TS 38.413 8.7.1), and the life of the interface after it.
 *
 *   NG SETUP REQUEST ──▶          again after a failure, or without an answer
 *   ◀── RESPONSE | FAILURE
 *
 * Where the node has an interface with the AMF already, the request proposes to retain the UEs. If the AMF agrees, the
 * new association joins that interface, and the setup is completed there.
 */
import {
  answerTo,
  type Definition,
  type Expiry,
  end,
  internalMessage,
  machine,
  type Ref,
  receiver,
  type Self,
  type Step,
  type TnlAssociationId,
} from '@xnplane/engine';
import type { MessageName, NGSetupResponse, RANConfigurationUpdate, SupportedTAList } from '@xnplane/ngap';
import { ownNodeName, timeToWaitMs } from '@xnplane/ran';
import {
  awaitReturn,
  carryOn,
  endRetention,
  hasRoom,
  homeOf,
  join,
  onAssociationUp,
  operationalLinks,
  retainedInterface,
  retainsUes,
  transportChanged,
} from '@xnplane/signalling';
import { type NgapMessage, passedMessages } from '../pass-through/passed-messages.ts';
import { answerForHost, passToAmf, passToHost, type RelayEvents } from '../pass-through/relay.ts';
import { ngapNodeId } from '../values/values.ts';
import { forgetAmf } from './amf-selection.ts';
import { amfsUp, storeAmf } from './amfs.ts';
import { introduceAdditional } from './associations.ts';
import { type AmfFailure, amfDown, amfUp, ngSetupFailed } from './host-contract.ts';
import { beginReset } from './ng-reset.ts';
import { announcerOf } from './ran-configuration.ts';
import { forgetSetupFailure, setupFailures, storeSetupFailure } from './setup-failures.ts';
import { supportedAreas } from './supported-areas.ts';

interface SettingUp {
  readonly name: 'setting-up';
  /** Whether the association is older than the store, so that the AMF may hold UEs which the node has lost. */
  readonly resync: boolean;
  /** Set while a request waits for its answer. */
  readonly asked?: boolean;
  /** The tracking areas of the last request. */
  readonly offered?: SupportedTAList | undefined;
  /** The last request has proposed to retain the UEs. */
  readonly proposed?: boolean | undefined;
}

interface Agreed {
  readonly seq: number;
  readonly response: NGSetupResponse;
  readonly offered: SupportedTAList | undefined;
}

type NgInterface = SettingUp | { readonly name: 'operational' };

interface Events extends RelayEvents {
  /** NG SETUP RESPONSE with its number on the TNL association, which `answerTo` would not give. */
  accepted: { readonly seq: number; readonly response: NGSetupResponse };
  /** A setup on another association has agreed to retain this interface's UEs. */
  moved: Agreed;
  retry: Expiry;
  fromAmf: NgapMessage;
  toAmf: NgapMessage;
}

const ngInterface = machine<NgInterface, Events>({
  name: 'ng-interface',
  states: {
    'setting-up': {
      accepted({ resync, offered, proposed }, { seq, response }, self) {
        const agrees = proposed && response.ueRetentionInformation === 'ues-retained';
        const known = agrees ? knownInterface(self) : undefined;
        if (known !== undefined) {
          const member = { id: self.link, pending: 'setup' } as const;
          const agreed = {
            seq: join(self, known, { protocol: 'ngap', member, seq, supersedes: true }),
            response,
            offered,
          };
          self.post(setupMoved, homeOf(self, known), { link: known, amf: self.neighbour, agreed });
          return end('completed');
        }
        // 8.7.1.1: without agreement, NG Setup has erased the UEs' connections.
        const retained = retainedInterface(self, self.neighbour);
        if (retained !== undefined) endRetention(self, retained, self.neighbour);
        // The Reset is for an AMF that has kept connections which we no longer have.
        return bringUp({ seq, response, offered }, resync || Boolean(agrees), self);
      },
      'ngap:NGSetupFailure'({ resync }, { cause, timeToWait }, self) {
        failed({ amf: self.neighbour, reason: 'refused', cause, timeToWait }, self);
        return wait(resync, timeToWait ? timeToWaitMs(timeToWait) : self.config.timersMs.response, self);
      },
      retry({ resync, asked }, _, self) {
        if (asked) failed({ amf: self.neighbour, reason: 'no-answer' }, self);
        return request(resync, self);
      },
    },
    operational: {
      fromAmf(state, message, self) {
        passToHost(self, message);
        return state;
      },
      toAmf(state, message, self) {
        if (message.type === 'RANConfigurationUpdate') {
          const announcer = announcerOf(self, { link: self.link, amf: self.neighbour });
          self.forward(announcer, 'fromHost', message.ies as RANConfigurationUpdate);
        } else passToAmf(self, message);
        return state;
      },
      hostAnswer(state, request, self) {
        answerForHost(self, request);
        return state;
      },
    },
  },
  always: {
    moved({ name }, agreed, self) {
      const wasUp = name === 'operational';
      const isGone = !wasUp && retainedInterface(self, self.neighbour) !== self.link;
      return bringUp(agreed, isGone, self, wasUp);
    },
  },
  exit({ name }, _, self) {
    if (name !== 'operational') return;
    awaitReturn(self, self.link, self.neighbour);
    self.remove(operationalLinks, self.link);
    forgetAmf(self, self.link);
    self.tell(amfDown, { amf: self.neighbour });
  },
});

function bringUp({ seq, response, offered }: Agreed, resets: boolean, self: Self<Events>, wasUp = false): NgInterface {
  const { link, neighbour } = self;
  const { amfName, extendedAMFName, servedGUAMIList, relativeAMFCapacity, plmnSupportList } = response;
  const amf = { amf: neighbour, amfName, extendedAMFName, servedGUAMIList, relativeAMFCapacity, plmnSupportList };
  self.stop('retry');
  if (!wasUp) self.put(operationalLinks, link, { neighbour, since: seq });
  carryOn(self, link, neighbour, wasUp);
  storeAmf(self, { ...amf, link });
  forgetSetupFailure(self, neighbour);
  self.tell(amfUp, amf);
  if (resets) beginReset(self, link, { misc: 'unspecified' });
  // The tracking areas may have changed since the request.
  self.signal(announcerOf(self, { ...amf, link }, offered), 'review', undefined);
  self.post(transportChanged('ngap'), self.partition, link);
  return { name: 'operational' };
}

/** The interface whose UEs a setup with this AMF could retain. The loss of its association may not be known yet. */
function knownInterface(self: Self): TnlAssociationId | undefined {
  if (!retainsUes(self)) return undefined;
  const link = retainedInterface(self, self.neighbour) ?? amfsUp(self).find(({ amf }) => amf === self.neighbour)?.link;
  return link !== undefined && hasRoom(self, link) ? link : undefined;
}

const setupMoved = internalMessage<{ readonly link: TnlAssociationId; readonly amf: string; readonly agreed: Agreed }>(
  'ng-setup-moved',
  ({ link, amf, agreed }, step) => {
    if (step.instance(interfaceOf(step, link)) === undefined)
      step.spawn(ngInterface, { link, neighbour: amf }, '', (): SettingUp => ({ name: 'setting-up', resync: false }));
    step.signal(interfaceOf(step, link), 'moved', agreed);
  },
);

/** 8.7.1.3: Time to Wait holds towards the AMF, and so also on a new association with it. */
function begin(resync: boolean, self: Self<Events>): SettingUp {
  const last = setupFailures(self).find(({ amf }) => amf === self.neighbour);
  const left = last?.timeToWait ? last.time + timeToWaitMs(last.timeToWait) - self.now : 0;
  return left > 0 ? wait(resync, left, self) : request(resync, self);
}

function request(resync: boolean, self: Self<Events>): SettingUp {
  const offered = supportedAreas(self);
  const proposed = !resync && knownInterface(self) !== undefined;
  self.send('ngap:NGSetupRequest', {
    globalRANNodeID: ngapNodeId(ownNodeName(self.config)),
    supportedTAList: offered,
    defaultPagingDRX: self.config.ng?.defaultPagingDrx,
    ueRetentionInformation: proposed ? 'ues-retained' : undefined,
  });
  self.start('retry', self.config.timersMs.response);
  return { name: 'setting-up', resync, asked: true, offered, proposed };
}

function wait(resync: boolean, ms: number, self: Self<Events>): SettingUp {
  self.start('retry', ms);
  return { name: 'setting-up', resync };
}

function failed(failure: AmfFailure, step: Step): void {
  storeSetupFailure(step, { ...failure, time: step.now });
  step.tell(ngSetupFailed, failure);
}

export function interfaceOf(step: Step, link: TnlAssociationId): Ref<Events> {
  return ngInterface.refAt(step, link, '', step.topology.byKey('global', link));
}

/** The node acts on these in receivers of their own, which also tell the host. */
const TAKEN_ELSEWHERE: ReadonlySet<MessageName> = new Set([
  'AMFConfigurationUpdate',
  'AMFStatusIndication',
  'RANConfigurationUpdateAcknowledge',
  'RANConfigurationUpdateFailure',
] as const);

export const ngSetupDefinitions: readonly Definition[] = [
  ngInterface,
  setupMoved,
  onAssociationUp('ngap', (up, step) => {
    if (introduceAdditional(step, up)) return;
    const { link, address, port, resync = false } = up;
    step.spawn(ngInterface, { link, neighbour: `amf:${address}:${port}` }, '', (self) => begin(resync, self));
  }),
  receiver('ngap:NGSetupResponse', ({ link, seq, ies: response }, step) =>
    step.signal(interfaceOf(step, link), 'accepted', { seq, response }),
  ),
  answerTo('ngap:NGSetupFailure', ({ link }, step) => interfaceOf(step, link)),
  ...passedMessages(false)
    .filter((type) => !TAKEN_ELSEWHERE.has(type))
    .map((type) =>
      receiver(`ngap:${type}`, ({ link, ies }, step) => step.signal(interfaceOf(step, link), 'fromAmf', { type, ies })),
    ),
];
