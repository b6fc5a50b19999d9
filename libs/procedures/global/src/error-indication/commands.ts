/**
 * Error Indication (TS 38.423 8.4.5), for an error that only the host can find. The signalling layer reports all others.
 *
 *   ERROR INDICATION ──▶
 */

import { command } from '@xnplane/engine';
import { requireLink } from '@xnplane/ran';
import { sendErrorIndication } from '@xnplane/signalling';
import { indicating, interfacesOn } from '../interface/instances.ts';
import { indicateErrorSchema } from './host-contract.ts';

/** With UE XnAP IDs in `ies` and a cause that calls one unknown or inconsistent, both nodes release that association. */
export const indicateError = command({
  name: 'indicateError',
  input: indicateErrorSchema,
  partition: ({ neighbour }, topology) => topology.byKey('global', neighbour),
  run({ neighbour, cause, ies }, step) {
    const link = requireLink(step, neighbour);
    const { instance } = interfacesOn(step, link).findLast((xn) => xn.neighbour === neighbour) ?? {};
    sendErrorIndication(step, link, { cause, ...indicating({ instance }), ...ies });
  },
});
