import type { MessageName } from '@xnplane/xnap';
import { DUAL_CONNECTIVITY_ROUTES } from './dual-connectivity-routes.ts';
import { MOBILITY_ROUTES } from './mobility-routes.ts';
import type { UeRoute } from './route.ts';

export { idsOf, type UeRoute } from './route.ts';

/** A message that is not here belongs to its link, and goes to the link's global partition. */
export const UE_ROUTES = { ...MOBILITY_ROUTES, ...DUAL_CONNECTIVITY_ROUTES } as Readonly<
  Partial<Record<MessageName, UeRoute>>
>;

/** These go to every UE partition too, in line with the UE messages around them. */
export const COPIED_TO_ALL: ReadonlySet<MessageName> = new Set(['ResetRequest']);

/** The only messages that a link takes before it is operational. */
export const SETUP_MESSAGES: ReadonlySet<MessageName> = new Set([
  'XnSetupRequest',
  'XnSetupResponse',
  'XnSetupFailure',
]);
