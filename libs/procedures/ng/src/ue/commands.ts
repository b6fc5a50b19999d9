import { command, Rejection } from '@xnplane/engine';
import type { InitialUEMessage } from '@xnplane/ngap';
import { partitionOfUe, ues } from '@xnplane/ran';
import { requireInitialAmf } from '../interface/amf-selection.ts';
import { requireAmf } from '../interface/amfs.ts';
import { passToAmf } from '../pass-through/relay.ts';
import { ngapCause } from '../values/causes.ts';
import { userLocation } from '../values/values.ts';
import { ngConnection } from './connection.ts';
import { requestUeReleaseInput, sendUeNgapInput } from './host-contract.ts';
import { type Connection, ngConnectionOf, ngConnections, requireConnection } from './state.ts';

/** Sends a UE's message, with both ids filled in. INITIAL UE MESSAGE opens the connection, also ahead of `registerUe`. */
export const sendUeNgap = command({
  name: 'sendUeNgap',
  input: sendUeNgapInput,
  partition: partitionOfUe,
  run({ ue, amf: named, type, ies }, step) {
    if (type !== 'InitialUEMessage') return step.forward(requireConnection(step, ue), 'toAmf', { type, ies });
    if (ngConnectionOf(step, ue)) throw new Rejection('already-exists', `${ue} has an NG connection`);
    const context = step.get(ues, ue);
    if (context?.mobility.length) throw new Rejection('wrong-state', `a mobility procedure of ${ue} is under way`);
    const { fiveGSTMSI } = ies as Partial<InitialUEMessage>;
    const { link, amf } =
      named === undefined ? requireInitialAmf(step, context?.guami, fiveGSTMSI) : requireAmf(step, named);
    step.open(ngConnection, { link, neighbour: amf, ue }, (self): Connection => {
      const userLocationInformation = context && userLocation(self, context.cell, context);
      self.put(ngConnections, ue, self.ref);
      passToAmf(self, { type, ies: { userLocationInformation, ...ies, ranUENGAPID: self.localId } });
      self.start('guard', self.config.ng?.firstAnswerMs ?? 0);
      return { name: 'serving', ue, teids: [] };
    });
  },
});

/** 8.3.2, with a cause of the host's. The UE stays until the AMF commands its release. */
export const requestUeRelease = command({
  name: 'requestUeRelease',
  input: requestUeReleaseInput,
  partition: partitionOfUe,
  run: ({ ue, cause }, step) => step.forward(requireConnection(step, ue), 'requestRelease', ngapCause(cause)),
});
