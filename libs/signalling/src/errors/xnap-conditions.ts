import { type Messages, type Types, xnap } from '@xnplane/xnap';
import { type Condition, conditionsOf, is, Shapes } from './shapes.ts';

const when = conditionsOf<Types & Messages>();

const present = (on: unknown): boolean => on !== undefined;

/** Bit 1 is the leftmost of Measurements to Activate. */
function activates(bit: number): (measurements: number) => boolean {
  return (measurements) => (measurements & (0x100 >> bit)) !== 0;
}

const DYNAMIC = ['qosCharacteristics', 'dynamic'];

/** The conditions of the tables in TS 38.423 9.1 and 9.2, in their order. */
export const XNAP_CONDITIONS: readonly Condition[] = [
  when('CHOinformationReq', 'choTrigger', is('cho-replace'), 'targetNGRANnodeUEXnAPID'),
  when(
    'SNodeAdditionRequest',
    'pduSessionToBeAddedAddReq',
    (sessions) => sessions.some(({ snTerminated }) => snTerminated),
    'availableDRBIDs',
  ),
  when('CoverageModificationListItem', 'cellDeploymentStatusIndicator', present, 'cellReplacingInfo'),
  when('HandoverReport', 'handoverReportType', is('hoToWrongCell'), 'reEstablishmentCellCGI'),
  when('HandoverReport', 'handoverReportType', is('intersystempingpong'), 'targetCellinEUTRAN'),
  when('ResourceStatusRequest', 'registrationRequest', is('stop', 'add'), 'ngranNode2MeasurementID'),
  when('ResourceStatusRequest', 'registrationRequest', is('start'), 'reportCharacteristics'),
  when('DataCollectionRequest', 'registrationRequestForDataCollection', is('stop'), 'ngranNode2MeasurementID'),
  when(
    'DataCollectionRequest',
    'registrationRequestForDataCollection',
    is('start'),
    'reportCharacteristicsForDataCollection',
  ),
  when('ServedCellInformationEUTRA', 'eUtraModeInfo', ({ tdd }) => present(tdd), {
    within: ['prachConfiguration'],
    key: 'prachConfigIndex',
  }),
  when(
    'MonitoringRequestonAvailableBitrate',
    'monitoringRequest',
    is('dl', 'both'),
    'dlAvailableBitrateReportThresholds',
  ),
  when(
    'MonitoringRequestonAvailableBitrate',
    'monitoringRequest',
    is('ul', 'both'),
    'ulAvailableBitrateReportThresholds',
  ),
  when('QoSFlowLevelQoSParameters', 'gbrQoSFlowInfo', present, { within: DYNAMIC, key: 'delayCritical' }),
  when('QoSFlowLevelQoSParameters', 'gbrQoSFlowInfo', present, { within: DYNAMIC, key: 'averagingWindow' }),
  when('SecurityIndication', 'integrityProtectionIndication', is('required', 'preferred'), 'maximumIPdatarate'),
  when('ImmediateMDTNR', 'measurementsToActivate', activates(1), 'm1Configuration'),
  when('ImmediateMDTNR', 'measurementsToActivate', activates(4), 'm4Configuration'),
  when('ImmediateMDTNR', 'measurementsToActivate', activates(5), 'm5Configuration'),
  when('ImmediateMDTNR', 'measurementsToActivate', activates(7), 'm6Configuration'),
  when('ImmediateMDTNR', 'measurementsToActivate', activates(8), 'm7Configuration'),
  // This one also asks for the first bit of Measurements to Activate, without which there is no M1 Configuration.
  when(
    'M1Configuration',
    'm1reportingTrigger',
    is('a2eventtriggered', 'a2eventtriggered-periodic'),
    'm1thresholdeventA2',
  ),
  when('M1Configuration', 'm1reportingTrigger', is('periodic', 'a2eventtriggered-periodic'), 'm1periodicReporting'),
  when('M1Configuration', 'beamMeasurementIndicationM1', is('true'), 'beamMeasurementsReportConfiguration'),
  when(
    'TimeSynchronizationAssistanceInformation',
    'timeDistributionIndication',
    is('enabled'),
    'uuTimeSynchronizationErrorBudget',
  ),
];

export const xnapShapes: Shapes = new Shapes(xnap.untyped, XNAP_CONDITIONS);
