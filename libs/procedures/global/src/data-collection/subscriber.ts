import { namesIn } from '../measurements/reporting.ts';
import { subscriber } from '../measurements/subscriber.ts';
import { dataCollectionReported } from './host-contract.ts';
import { DATA_OBJECTS, isOfUe, OF_NODE } from './objects.ts';

export const dataCollectionSubscriber = subscriber({
  kind: 'DataCollection',
  name: 'data-collection',
  stopRequest: { registrationRequestForDataCollection: 'stop' },
  reported: dataCollectionReported,
  reportsOnce(request, { nodeMeasurementInitiationResultList: failures = [] }) {
    const failed = failures.flatMap((one) => namesIn(OF_NODE, one.nodemeasurementFailedReportCharacteristics));
    const asked = namesIn(DATA_OBJECTS, request.reportCharacteristicsForDataCollection);
    const followsUes = asked.some((object) => isOfUe(object) && !failed.includes(object));
    return request.reportingPeriodicityForDataCollection === undefined && !followsUes;
  },
});
