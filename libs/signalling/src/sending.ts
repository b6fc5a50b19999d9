import { asLocalId, associationRef, Rejection, type TaskStep, type TnlAssociationId } from '@xnplane/engine';
import { shapeOf } from './errors/dialects.ts';
import { reportNotice, takeNotice, withNotice } from './errors/notices.ts';
import { type Fields, partOf } from './errors/shapes.ts';
import { adaptSent } from './profiles/adaptation.ts';
import { type AnyMessageName, CODECS, infoOf, plainName, protocolOf } from './routing/protocols.ts';
import { summarise } from './summary.ts';
import { choose } from './transport/choice.ts';
import { hold, sendHeld } from './transport/held.ts';
import { timedOut } from './transport/leftovers.ts';
import { transports } from './transport/records.ts';

/** Every message leaves through here. It gains the diagnostics that it owes, and the neighbour's profile applies. */
export function sendPdu(
  step: TaskStep,
  link: TnlAssociationId,
  type: AnyMessageName,
  given: Fields,
  streamKey: number | undefined,
  via?: TnlAssociationId,
): TnlAssociationId | undefined {
  const notice = takeNotice(step, link, type, given);
  const fits = notice && partOf(shapeOf(type), 'criticalityDiagnostics');
  const ies = adaptSent(step, link, type, fits ? withNotice(given, notice) : given);
  if (ies === undefined) return undefined;
  const bytes = CODECS[protocolOf(type)].encode({ type: plainName(type), ies });
  const transport = step.get(transports, link);
  const chosen = transport ? choose(step, link, transport, type, streamKey, via) : link;
  if (transport && streamKey !== undefined) sendHeld(step, link, transport);
  if (chosen !== undefined) step.transaction.emit({ kind: 'send', link: chosen, bytes, lane: streamKey });
  else if (streamKey !== undefined) holdBack(step, link, type, bytes, streamKey);
  if (notice) reportNotice(step, link, notice, ies.criticalityDiagnostics ? 'answer' : 'error-indication');
  step.run.recorder?.sent(summarise(link, type, given));
  return chosen;
}

/** A command must not begin a procedure whose answer cannot come, but it may release a UE or report a fact. */
function holdBack(
  step: TaskStep,
  link: TnlAssociationId,
  type: AnyMessageName,
  bytes: Uint8Array,
  streamKey: number,
): void {
  const { kind, procedure } = infoOf(type);
  const isRequest = kind === 'initiatingMessage' && procedure.successfulOutcome !== undefined;
  if (step.run.rejectable && isRequest && !/Release|Cancel/.test(type))
    throw new Rejection('wrong-state', 'the interface has lost its TNL association, and waits for a new one');
  if (hold(step, link, { bytes, streamKey })) return;
  // The message is lost, so its UE association ends, and the Reset after the next setup names it.
  step.abort(associationRef(step.partition, link, asLocalId(streamKey)), 'link-lost');
  timedOut(step, link, asLocalId(streamKey));
}
