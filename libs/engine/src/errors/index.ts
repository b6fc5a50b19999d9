import type { Definition } from '../application.ts';
import { peerFound } from '../profiles/link-profiles.ts';
import { idErrorSent } from './error-indication.ts';
import { noticeOwed } from './notices.ts';
import { errorDetected, errorIndicated } from './reports.ts';
import { pduSetAside } from './set-aside.ts';
import { peerIdReleased } from './wrong-ids.ts';

export { sendErrorIndication } from './error-indication.ts';
export { reportLogicalError } from './reactions.ts';
export { type DetectedError, errorDetected, errorIndicated } from './reports.ts';
export { reportUnclaimed } from './wrong-ids.ts';

/** What the engine itself needs in every application. */
export const errorDefinitions: readonly Definition[] = [
  errorDetected,
  errorIndicated,
  noticeOwed,
  peerIdReleased,
  idErrorSent,
  pduSetAside,
  peerFound,
];
