/** CSI-RS resources as the host names them, and as the messages of 8.6.5 do. */
import type { CSI_RSCoordinationRequest, CSI_RSCoordinationResponse } from '@xnplane/xnap';
import type { CsiRs } from './host-contract.ts';

type Resource = CsiRs['measurement'][number];

function listed<Item>(resources: readonly Resource[], item: (resource: Resource) => Item): Item[] | undefined {
  return resources.length > 0 ? resources.map(item) : undefined;
}

export function csiRsRequest({ measurement, acquisition }: CsiRs): CSI_RSCoordinationRequest {
  const item = ({ id, active }: Resource) =>
    ({
      csiResourceConfigurationID: id,
      requestForSemiPersistentCSIRSResources: active ? 'activate' : 'deactivate',
    }) as const;
  return {
    layer1MeasurementRequestList: listed(measurement, item),
    csiRSAcquisitionRequestList: listed(acquisition, item),
  };
}

export function csiRsAsked(request: CSI_RSCoordinationRequest): CsiRs {
  const resources = (list: CSI_RSCoordinationRequest['layer1MeasurementRequestList'] = []): Resource[] =>
    list.map((item) => ({
      id: item.csiResourceConfigurationID,
      active: item.requestForSemiPersistentCSIRSResources === 'activate',
    }));
  return {
    measurement: resources(request.layer1MeasurementRequestList),
    acquisition: resources(request.csiRSAcquisitionRequestList),
  };
}

/** The response lists only resources that were asked for, and none if the host has not answered. */
export function csiRsResponse(asked: CsiRs, answer: CsiRs | undefined): CSI_RSCoordinationResponse {
  const items = (list: keyof CsiRs): CSI_RSCoordinationResponse['layer1MeasurementResponseList'] =>
    listed(answer?.[list].filter(({ id }) => asked[list].some((one) => one.id === id)) ?? [], ({ id, active }) => ({
      csiResourceConfigurationID: id,
      semiPersistentCSIRSResourceResponse: active ? 'activated' : 'deactivated',
    }));
  return { layer1MeasurementResponseList: items('measurement'), csiRSAcquisitionResponseList: items('acquisition') };
}

export function csiRsAnswered(response: CSI_RSCoordinationResponse): CsiRs {
  const resources = (list: CSI_RSCoordinationResponse['layer1MeasurementResponseList'] = []): Resource[] =>
    list.map((item) => ({
      id: item.csiResourceConfigurationID,
      active: item.semiPersistentCSIRSResourceResponse === 'activated',
    }));
  return {
    measurement: resources(response.layer1MeasurementResponseList),
    acquisition: resources(response.csiRSAcquisitionResponseList),
  };
}
