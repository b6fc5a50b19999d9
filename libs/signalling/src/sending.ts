import type { TaskStep, TnlAssociationId } from '@xnplane/engine';
import { shapeOf } from './errors/dialects.ts';
import { reportNotice, takeNotice, withNotice } from './errors/notices.ts';
import { type Fields, partOf } from './errors/shapes.ts';
import { adaptSent } from './profiles/adaptation.ts';
import { type AnyMessageName, CODECS, plainName, protocolOf } from './routing/protocols.ts';
import { summarise } from './summary.ts';

/** Every message leaves through here. It gains the diagnostics that it owes, and the neighbour's profile applies. */
export function sendPdu(
  step: TaskStep,
  link: TnlAssociationId,
  type: AnyMessageName,
  given: Fields,
  streamKey: number | undefined,
): void {
  const notice = takeNotice(step, link, type, given);
  const fits = notice && partOf(shapeOf(type), 'criticalityDiagnostics');
  const ies = adaptSent(step, link, type, fits ? withNotice(given, notice) : given);
  if (ies === undefined) return;
  const bytes = CODECS[protocolOf(type)].encode({ type: plainName(type), ies });
  step.transaction.emit({ kind: 'send', link, bytes, lane: streamKey });
  if (notice) reportNotice(step, link, notice, ies.criticalityDiagnostics ? 'answer' : 'error-indication');
  step.run.recorder?.sent(summarise(link, type, given));
}
