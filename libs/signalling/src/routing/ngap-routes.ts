import { ngap, type UEContextReleaseCommand } from '@xnplane/ngap';
import { ngapShapes } from '../errors/ngap-conditions.ts';
import { partOf } from '../errors/shapes.ts';
import type { AnyMessageName } from './protocols.ts';
import type { UeRoute } from './route.ts';

const family = 'mobility';
const usual: UeRoute = { family, ours: 'ranUENGAPID', theirs: 'amfUENGAPID', mayBeFirst: true };

const SPECIAL: { readonly [Name in AnyMessageName]?: UeRoute } = {
  'ngap:HandoverRequest': { family, theirs: 'amfUENGAPID', opens: true },
  'ngap:UEContextReleaseCommand': {
    ...usual,
    holder: (ies) => {
      const ids = (ies as Partial<UEContextReleaseCommand>).ueNGAPIDs;
      return ids?.ueNGAPIDPair ?? ids ?? {};
    },
  },
  'ngap:PathSwitchRequestFailure': { ...usual, unknown: 'last' },
  // TS 38.413 8.4.7.3, 8.4.8.3, 8.4.10.3
  'ngap:HandoverSuccess': { ...usual, unknown: 'ignore' },
  'ngap:DownlinkRANEarlyStatusTransfer': { ...usual, unknown: 'ignore' },
  'ngap:DownlinkRANStatusTransfer': { ...usual, unknown: 'ignore' },
};

/** A RAN UE NGAP ID comes from the pool of the UE XnAP IDs, and so names its partition as they do. */
export function ngapRouteOf(type: AnyMessageName, name: string): UeRoute | undefined {
  if (name === 'ErrorIndication' || ngap.message(name) === undefined) return undefined;
  return SPECIAL[type] ?? (partOf(ngapShapes.ofMessage(name), 'ranUENGAPID') && usual);
}
