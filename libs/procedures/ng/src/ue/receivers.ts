/** The AMF's messages for a UE that no connection takes by its ids. */
import { receiver } from '@xnplane/engine';
import { reportUnclaimed } from '@xnplane/signalling';
import { ngConnection } from './connection.ts';
import { connectionsByAmfId } from './state.ts';
import { beginAdmission } from './target.ts';

export const ngHandoverRequested = receiver('ngap:HandoverRequest', ({ link, neighbour, ies }, step) => {
  // An AMF that uses an id again has given up the preparation that had it.
  for (const ref of step.refs(link, ies.amfUENGAPID)) {
    const name = ngConnection.stateAt(step, ref)?.name;
    if (name === 'admitting' || name === 'expecting') step.abort(ref, 'superseded');
  }
  step.open(ngConnection, { link, neighbour, peerId: ies.amfUENGAPID }, (self) => beginAdmission(ies, self));
});

/** 8.3.3.2: with the AMF's id alone, the message cannot be routed to a connection that we began. */
export const releaseCommanded = receiver('ngap:UEContextReleaseCommand', ({ link, ies }, step) => {
  const id = ies.ueNGAPIDs.amfUENGAPID;
  const ref = id === undefined ? undefined : step.get(connectionsByAmfId, `${link}:${id}`);
  if (ref) step.signal(ref, 'ngap:UEContextReleaseCommand', ies);
  else reportUnclaimed(step, link, 'ngap:UEContextReleaseCommand', ies);
});
