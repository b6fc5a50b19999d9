/** Where clause 10 differs between XnAP and NGAP. */

import type { ProtocolName } from '@xnplane/engine';
import type { Cause as NgapCause } from '@xnplane/ngap';
import type { Cause } from '@xnplane/xnap';
import { type AnyMessageName, plainName, protocolOf } from '../routing/protocols.ts';
import { ngapShapes } from './ngap-conditions.ts';
import type { Fields, Group, Shapes } from './shapes.ts';
import { xnapShapes } from './xnap-conditions.ts';
import { identifiersToIndicate } from './xnap-identifiers.ts';

export type AnyCause = Cause | NgapCause;

export interface Dialect {
  readonly shapes: Shapes;
  readonly unknownLocalId: AnyCause;
  readonly inconsistentRemoteId: AnyCause;
  /** The ids of a message, as an ERROR INDICATION holds them. */
  idsToIndicate(ies: Fields): object;
}

export const DIALECTS: Readonly<Record<ProtocolName, Dialect>> = {
  xnap: {
    shapes: xnapShapes,
    unknownLocalId: { radioNetwork: 'unknown-local-NG-RAN-node-UE-XnAP-ID' },
    inconsistentRemoteId: { radioNetwork: 'inconsistent-remote-NG-RAN-node-UE-XnAP-ID' },
    idsToIndicate: identifiersToIndicate,
  },
  ngap: {
    shapes: ngapShapes,
    unknownLocalId: { radioNetwork: 'unknown-local-UE-NGAP-ID' },
    inconsistentRemoteId: { radioNetwork: 'inconsistent-remote-UE-NGAP-ID' },
    idsToIndicate(ies) {
      const choice = ies.ueNGAPIDs as Fields | undefined;
      const { amfUENGAPID, ranUENGAPID } = (choice?.ueNGAPIDPair as Fields | undefined) ?? choice ?? ies;
      return { amfUENGAPID, ranUENGAPID };
    },
  },
};

export function dialectOf(type: AnyMessageName): Dialect {
  return DIALECTS[protocolOf(type)];
}

export function shapeOf(type: AnyMessageName): Group {
  return dialectOf(type).shapes.ofMessage(plainName(type));
}
