/** The master's rules for S-NODE MODIFICATION REQUIRED, and its confirm (8.3.4). */

import type { AnswerOf } from '@xnplane/engine';
import { repeats, SEMANTIC_ERROR } from '@xnplane/ran';
import type { Config } from '@xnplane/settings';
import type {
  Cause,
  PDUSessionResourceModConfirmInfoSNterminated,
  PDUSessionResourceModRqdInfoSNterminated,
  SNodeModificationConfirm,
  SNodeModificationRequired,
} from '@xnplane/xnap';
import { radio } from '../association/causes.ts';
import type { Endpoints } from '../association/endpoints.ts';
import { type Configuration, drbIdsOf, partOf, qfisOf, type SessionPart } from '../state/configuration.ts';
import { fillerDrb } from '../state/drb-mapping.ts';
import { releasedByRequirement } from '../state/exchanges.ts';
import { orNone, unlessEmpty, without } from '../state/lists.ts';
import { listedDrbs, sessionIdsOf } from '../state/sessions.ts';
import { acceptOffers } from './addresses.ts';
import type { admitRequiredModification } from './host-contract.ts';
import { lendDrbIds } from './shares.ts';

type Decision = AnswerOf<typeof admitRequiredModification> & { readonly admit: true };

function additionalIds(
  { drbIds, sessions }: Configuration,
  required: SNodeModificationRequired,
  config: Config,
): number[] {
  return lendDrbIds(config, [...drbIds, ...drbIdsOf(sessions)], required.requiredNumberOfDRBIDs ?? 0);
}

export function requirementFault(
  configuration: Configuration,
  required: SNodeModificationRequired,
  config: Config,
): Cause | undefined {
  const { sessions, drbIds } = configuration;
  const modified = required.pduSessionToBeModifiedSNModRequired ?? [];
  const released = releasedByRequirement(sessions, required);
  // 8.3.4.4: an item without modification info fails the procedure.
  if (modified.some((item) => !item.snTerminated && !item.mnTerminated)) return SEMANTIC_ERROR;
  // The confirm has one result for each session id, and nothing says which of two items holds.
  if (repeats(sessionIdsOf(modified)).size > 0) return radio('multiple-PDU-session-ID-instances');
  const known = [
    ...[...released.secondary, ...sessionIdsOf(modified.filter((item) => item.snTerminated))].map((id) =>
      partOf(sessions, id, 'secondary'),
    ),
    ...[...released.master, ...sessionIdsOf(modified.filter((item) => item.mnTerminated))].map((id) =>
      partOf(sessions, id, 'master'),
    ),
  ];
  // 8.3.4.4 orders this for a release. An unknown session cannot be modified either.
  if (known.includes(undefined)) return radio('unknown-PDU-session-ID');
  const setups = modified.flatMap(({ pduSessionId, snTerminated }) =>
    (snTerminated?.drbsToBeSetupList ?? []).map((drb) => ({ pduSessionId, drb })),
  );
  const unknownFlow = setups.some(({ pduSessionId, drb }) =>
    drb.qosFlowsMappedtoDRBModRqdSNterminated.some(
      (flow) => !qfisOf(partOf(sessions, pduSessionId, 'secondary')?.flows).includes(flow.qosFlowIdentifier),
    ),
  );
  // The master has no QoS for a flow that the session lacks, and so cannot carry it.
  if (unknownFlow) return radio('unknown-QoS-Flow-ID');
  const leaving = modified.flatMap((item) => listedDrbs(item.snTerminated?.drbsToBeReleased));
  const staying = sessions.filter(
    ({ session, terminated }) => terminated === 'master' || !released.secondary.includes(session),
  );
  const free = without(drbIds, without(drbIdsOf(staying), leaving));
  const wanted = setups.map(({ drb }) => drb.drbID);
  // 8.3.4.3: no id is left to lend. Or the secondary uses one that it was not lent, which an MCG bearer may have.
  const noneLeft =
    required.requiredNumberOfDRBIDs !== undefined && additionalIds(configuration, required, config).length === 0;
  return noneLeft || without(wanted, free).length > 0 || repeats(wanted).size > 0
    ? radio('drb-id-not-available')
    : undefined;
}

export function confirmOf(
  configuration: Configuration,
  required: SNodeModificationRequired,
  decision: Decision,
  endpoints: Endpoints,
  config: Config,
): SNodeModificationConfirm {
  const released = required.pduSessionToBeReleasedSNModRequired;
  return {
    pduSessionAdmittedModSNModConfirm: required.pduSessionToBeModifiedSNModRequired?.map(
      ({ pduSessionId, snTerminated, mnTerminated }) => {
        const part = partOf(configuration.sessions, pduSessionId, 'secondary');
        return {
          pduSessionId,
          snTerminated: snTerminated && part && confirmAtSecondary(part, snTerminated, decision, endpoints),
          mnTerminated: mnTerminated && {},
        };
      },
    ),
    pduSessionReleasedSNModConfirm: unlessEmpty({
      snTerminated: orNone(
        acceptOffers(released?.snTerminated, endpoints).map(({ session, accepted }) => ({
          pduSessionId: session,
          dataforwardinginfoTarget: accepted,
        })),
      ),
      mnTerminated: orNone(sessionIdsOf(released?.mnTerminated)),
    }),
    mnToSNContainer: decision.rrcResponse,
    additionalDRBIDs: orNone(additionalIds(configuration, required, config)),
  };
}

function confirmAtSecondary(
  { session, drbs }: SessionPart,
  info: PDUSessionResourceModRqdInfoSNterminated,
  { refusals = [] }: Decision,
  endpoints: Endpoints,
): PDUSessionResourceModConfirmInfoSNterminated {
  const setups = (info.drbsToBeSetupList ?? []).map(({ drbID }) => drbID);
  const asked = [...setups, ...(info.drbsToBeModifiedList ?? []).map(({ drbID }) => drbID)].slice(0, 32);
  const refused = asked.flatMap((drbId) => {
    // A DRB that has no path through the master cannot be modified there.
    const unknown = !setups.includes(drbId) && !drbs.some(({ drb }) => drb === drbId);
    const cause = unknown ? SEMANTIC_ERROR : refusals.find(({ drb }) => drb === drbId)?.cause;
    return cause ? [{ drbId, cause }] : [];
  });
  const admitted = without(asked, listedDrbs(refused)).map((drbID) => ({
    drbID,
    mnDLCGUPTNLInfo: setups.includes(drbID)
      ? [{ upTNLInfo: endpoints.at('bearer', session, drbID), cellGroupID: 0 }]
      : undefined,
  }));
  return {
    drbsAdmittedList: orNone(admitted) ?? [{ drbID: fillerDrb(asked, drbs) }],
    drbsNotAdmittedSetupModifyList: orNone(refused),
    dataforwardinginfoTarget: endpoints.accept(session, info.dataforwardinginfofromSource),
  };
}
