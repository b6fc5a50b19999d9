/** An AMF's ERROR INDICATION (TS 38.413 8.7.5). Unlike in XnAP, it says which id is ours. */

import type { Ref, Step, TnlAssociationId } from '@xnplane/engine';
import { asPeerId } from '@xnplane/engine';
import type { ErrorIndication } from '@xnplane/ngap';
import { operationalLinks } from '../links.ts';
import { mayReport } from './allowance.ts';
import { DIALECTS } from './dialects.ts';
import { errorIndicated } from './reports.ts';
import { associationWith, releasePeerId } from './wrong-ids.ts';

const ID_ERRORS = [DIALECTS.ngap.unknownLocalId.radioNetwork, DIALECTS.ngap.inconsistentRemoteId.radioNetwork];

/** Gives the association that it names, if that goes on. With a cause of 10.6, both ends release it. */
export function takeNgapErrorIndication(step: Step, link: TnlAssociationId, ies: ErrorIndication): Ref[] {
  const { ranUENGAPID, amfUENGAPID, cause } = ies;
  const reported = mayReport(step, link);
  if (reported)
    step.tell(errorIndicated, { neighbour: step.get(operationalLinks, link)?.neighbour, protocol: 'ngap', ies });
  const ref = associationWith(step, link, ranUENGAPID);
  if (!ID_ERRORS.includes(cause?.radioNetwork)) return ref ? [ref] : [];
  if (ref) step.abort(ref, 'id-error');
  else if (reported && ranUENGAPID === undefined && amfUENGAPID !== undefined)
    releasePeerId(step, link, asPeerId(amfUENGAPID));
  return [];
}
