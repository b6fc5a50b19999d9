import { type MessageName, type Pdu, xnap } from '@xnplane/xnap';
import type { LinkId } from '../envelopes.ts';
import { reportNotice, takeNotice, withNotice } from '../errors/notices.ts';
import { type Fields, partOf } from '../errors/shapes.ts';
import { xnapShapes } from '../errors/xnap-conditions.ts';
import { adaptSent } from '../profiles/adaptation.ts';
import type { TurnStep } from './steps.ts';

/** Every XnAP message leaves through here. It gains the diagnostics that it owes, and the neighbour's profile applies. */
export function sendPdu(
  step: TurnStep,
  link: LinkId,
  type: MessageName,
  given: Fields,
  lane: number | undefined,
): void {
  const notice = takeNotice(step, link, type, given);
  const fits = notice && partOf(xnapShapes.ofMessage(type), 'criticalityDiagnostics');
  const ies = adaptSent(step, link, type, fits ? withNotice(given, notice) : given);
  step.turn.transaction.emit({ kind: 'send', link, bytes: xnap.encode({ type, ies } as Pdu), lane });
  if (notice) reportNotice(step, link, notice, ies.criticalityDiagnostics ? 'answer' : 'error-indication');
}
