import { type Messages, ngap, type Types } from '@xnplane/ngap';
import { type Condition, conditionsOf, is, Shapes } from './shapes.ts';

const when = conditionsOf<Types & Messages>();

/** The conditions of TS 38.413 9.2 and 9.3 in the messages of handover. Those of MDT are left to the host. */
const NGAP_CONDITIONS: readonly Condition[] = [
  when('HandoverCommand', 'handoverType', is('fivegs-to-eps', 'fivegs-to-utran'), 'nasSecurityParametersFromNGRAN'),
  when(
    'SecurityIndication',
    'integrityProtectionIndication',
    is('required', 'preferred'),
    'maximumIntegrityProtectedDataRateUL',
  ),
  ...['delayCritical', 'averagingWindow'].map((key) =>
    when('QosFlowLevelQosParameters', 'gbrQosInformation', (on) => on !== undefined, {
      within: ['qosCharacteristics', 'dynamic5QI'],
      key,
    }),
  ),
];

export const ngapShapes: Shapes = new Shapes(ngap.untyped, NGAP_CONDITIONS);
