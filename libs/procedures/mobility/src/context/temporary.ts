/** A context that came within a handover's command lasts only while a mobility association needs it. */
import { internalMessage, type Step } from '@xnplane/engine';
import { type GivenContext, registerTemporarily, removeUe, type UeId, ues } from '@xnplane/ran';

/** It runs after the ending association's `exit`, which may have removed the context for a better reason. */
export const temporaryUeDetached = internalMessage<UeId>('temporary-ue-detached', (ue, step) => removeIfIdle(step, ue));

/** Runs `begin` for a UE that is registered, or else with the context that the command holds. */
export function withContext(step: Step, ue: UeId, context: GivenContext | undefined, begin: () => void): void {
  if (context) registerTemporarily(step, ue, context);
  begin();
  // An association that ends as it begins has no `exit`.
  if (context) removeIfIdle(step, ue);
}

function removeIfIdle(step: Step, ue: UeId): void {
  const context = step.get(ues, ue);
  if (context?.temporary && context.mobility.length === 0) removeUe(step, ue, 'not-handed-over');
}
