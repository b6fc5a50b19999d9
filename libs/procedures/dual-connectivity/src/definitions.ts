/** All that this family gives the engine to run. */

import type { Definition } from '@xnplane/engine';
import * as associationCommands from './association/commands.ts';
import { tunnelsReturned } from './association/endpoints.ts';
import * as associationContract from './association/host-contract.ts';
import { legInspected } from './association/inspect.ts';
import { additionAttempts } from './attempts.ts';
import * as cellResourcesCommands from './cell-resources/commands.ts';
import {
  coordinationAnswered,
  coordinationRequested,
  coordinationWanted,
  sharingGroup,
} from './cell-resources/coordination.ts';
import * as cellResourcesContract from './cell-resources/host-contract.ts';
import * as iabCommands from './iab/commands.ts';
import * as iabContract from './iab/host-contract.ts';
import { iabAssociation } from './iab/machine.ts';
import { iabReceivers, mobileIabRequested } from './iab/receivers.ts';
import { secondaryToKeep } from './master/addition.ts';
import * as masterCommands from './master/commands.ts';
import * as masterContract from './master/host-contract.ts';
import { master } from './master/machine.ts';
import * as secondaryCommands from './secondary/commands.ts';
import * as secondaryContract from './secondary/host-contract.ts';
import { additionRequested, secondary } from './secondary/machine.ts';
import { auditDefinitions } from './transfers/audit.ts';
import * as transfersCommands from './transfers/commands.ts';
import * as transfersContract from './transfers/host-contract.ts';
import { rachIndicated } from './transfers/rach.ts';

/** A host contract exports schemas too. Only a definition has a `kind`. */
function definitionsIn(module: Readonly<Record<string, object>>): Definition[] {
  return Object.values(module).filter((value): value is Definition => 'kind' in value);
}

export const dualConnectivityDefinitions: readonly Definition[] = [
  ...additionAttempts,
  ...auditDefinitions,
  ...[
    associationCommands,
    associationContract,
    cellResourcesCommands,
    cellResourcesContract,
    iabCommands,
    iabContract,
    masterCommands,
    masterContract,
    secondaryCommands,
    secondaryContract,
    transfersCommands,
    transfersContract,
  ].flatMap(definitionsIn),
  master,
  secondary,
  additionRequested,
  secondaryToKeep,
  tunnelsReturned,
  legInspected,
  rachIndicated,
  iabAssociation,
  mobileIabRequested,
  ...iabReceivers,
  sharingGroup,
  coordinationWanted,
  coordinationRequested,
  coordinationAnswered,
];
