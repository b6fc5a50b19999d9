import { subscriber } from '../measurements/subscriber.ts';
import { resourceStatusReported } from './host-contract.ts';

export const resourceStatusSubscriber = subscriber({
  kind: 'ResourceStatus',
  name: 'resource-status',
  stopRequest: { registrationRequest: 'stop' },
  reported: resourceStatusReported,
  reportsOnce: (request) => request.reportingPeriodicity === undefined,
});
