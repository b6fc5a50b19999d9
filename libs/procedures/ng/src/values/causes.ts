/** The host API speaks XnAP's causes, also where the message is NGAP's. */
import { type AnyProtocol, type ChoiceType, type EnumeratedType, resolve } from '@xnplane/aper';
import { type CauseRadioNetwork, type Cause as NgapCause, ngap } from '@xnplane/ngap';
import { type Cause, type CauseRadioNetworkLayer, xnap } from '@xnplane/xnap';
import { spelling } from './counterparts.ts';

const RENAMED: readonly (readonly [
  CauseRadioNetworkLayer | 'o-and-M-intervention',
  CauseRadioNetwork | 'om-intervention',
])[] = [
  ['handover-desirable-for-radio-reasons', 'handover-desirable-for-radio-reason'],
  ['handover-target-not-allowed', 'ho-target-not-allowed'],
  ['procedure-cancelled', 'handover-cancelled'],
  ['slice-not-supported-by-NG-RAN', 'slice-not-supported'],
  ['resources-not-available-for-the-slice-s', 'resources-not-available-for-the-slice'],
  ['no-radio-resources-available', 'radio-resources-not-available'],
  ['failure-in-the-radio-interface-procedure', 'failure-in-radio-interface-procedure'],
  ['ue-max-IP-data-rate-reason', 'ue-max-integrity-protected-data-rate-reason'],
  ['unknown-QoS-Flow-ID', 'unkown-qos-flow-ID'],
  ['o-and-M-intervention', 'om-intervention'],
];

function counterpart({ schema }: AnyProtocol, cause: object | undefined, side: 0 | 1): object {
  const [group, value] = Object.entries(cause ?? {}).find(([, one]) => typeof one === 'string') ?? ['misc', ''];
  const type = (resolve(schema, 'Cause') as ChoiceType).alternatives.find(({ key }) => key === group)?.type;
  if (type === undefined) return { misc: 'unspecified' };
  const { values, additions = [] } = resolve(schema, type) as EnumeratedType;
  const name = spelling(RENAMED.find((pair) => pair[1 - side] === value)?.[side] ?? value);
  return { [group]: [...values, ...additions].find((other) => spelling(other) === name) ?? 'unspecified' };
}

/** A cause that the other protocol lacks becomes `unspecified`. */
export function ngapCause(cause: Cause | undefined): NgapCause {
  return counterpart(ngap.untyped, cause, 1) as NgapCause;
}

export function xnapCause(cause: NgapCause | undefined): Cause {
  return counterpart(xnap.untyped, cause, 0) as Cause;
}
