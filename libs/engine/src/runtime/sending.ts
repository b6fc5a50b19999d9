import type { LinkId } from '../envelopes.ts';
import { shapeOf } from '../errors/dialects.ts';
import { reportNotice, takeNotice, withNotice } from '../errors/notices.ts';
import { type Fields, partOf } from '../errors/shapes.ts';
import { adaptSent } from '../profiles/adaptation.ts';
import { withProposedIes } from '../profiles/proposals.ts';
import { type AnyMessageName, CODECS, plainName, protocolOf } from '../routing/protocols.ts';
import type { TurnStep } from './steps.ts';

/** Every message leaves through here. It gains the diagnostics that it owes, and the neighbour's profile applies. */
export function sendPdu(
  step: TurnStep,
  link: LinkId,
  type: AnyMessageName,
  given: Fields,
  lane: number | undefined,
): void {
  const notice = takeNotice(step, link, type, given);
  const fits = notice && partOf(shapeOf(type), 'criticalityDiagnostics');
  const ies = adaptSent(step, link, type, fits ? withNotice(given, notice) : given);
  const bytes = CODECS[protocolOf(type)].encode({
    type: plainName(type),
    ies: withProposedIes(step.config, type, ies),
  });
  step.turn.transaction.emit({ kind: 'send', link, bytes, lane });
  if (notice) reportNotice(step, link, notice, ies.criticalityDiagnostics ? 'answer' : 'error-indication');
}
