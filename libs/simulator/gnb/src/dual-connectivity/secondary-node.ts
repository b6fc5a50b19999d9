import {
  admitAddition,
  admitModification,
  admitRelease,
  admitRequiredChange,
  admitRequiredModification,
  confirmRequiredChange,
  confirmRequiredRelease,
  describeAddition,
  finishSecondaryRelease,
  reconfigureUe,
  secondaryStopping,
  shareCellResources,
  transferDrbStatus,
} from '@xnplane/dual-connectivity';
import { ownCells } from '@xnplane/ran';
import { pdcpStatus } from '../mobility/bearers.ts';
import { decider, listener, type Reaction } from '../reactions.ts';
import { CG_CONFIG, CG_CONFIG_INFO, RECONFIGURATION_COMPLETE } from './rrc-containers.ts';

const admit = true as const;

// Cells, slices, algorithms, DRB ids and capacity are the protocol's own rules, so the proposals stand as they are.
// The simulated UE applies every configuration.
export const secondaryNodeHost: readonly Reaction[] = [
  decider(describeAddition, () => ({ admit, rrcConfig: CG_CONFIG_INFO })),
  decider(reconfigureUe, () => ({
    applied: true,
    cause: { radioNetwork: 'unspecified' as const },
    rrcResponse: RECONFIGURATION_COMPLETE,
  })),
  decider(admitRequiredModification, ({ required }) => ({
    admit,
    rrcResponse: required.snToMNContainer && RECONFIGURATION_COMPLETE,
  })),
  decider(admitRequiredChange, () => ({ admit })),
  decider(confirmRequiredChange, ({ targets }) => ({
    rrcResponse: targets.some(({ conditional }) => conditional) ? RECONFIGURATION_COMPLETE : undefined,
  })),
  decider(confirmRequiredRelease, () => ({})),
  decider(finishSecondaryRelease, () => ({})),

  decider(admitAddition, () => ({ admit, rrcConfig: CG_CONFIG, fastMcgRecovery: true })),
  decider(admitModification, ({ request }) => {
    const {
      sNgRANnodeSecurityKey: key,
      pduSessionResourceToBeAdded: added,
      pduSessionResourceToBeModified: modified,
      pduSessionResourceToBeReleased: released,
    } = request.ueContextInfoSNModRequest ?? {};
    const concernsUe =
      key ??
      added ??
      modified ??
      released ??
      request.mnToSNContainer ??
      request.requestedSplitSRB ??
      request.requestedSplitSRBrelease;
    return {
      admit,
      rrcConfig: concernsUe || request.scgConfigurationQuery ? CG_CONFIG : undefined,
      fastMcgRecovery: true,
    };
  }),
  // Only the secondary sees its own bearers, so it does not believe in an inactivity that it has not reported.
  decider(admitRelease, ({ request, inactive }) =>
    request.cause?.radioNetwork === 'user-inactivity' && !inactive
      ? { admit: false as const, cause: { radioNetwork: 'action-desirable-for-radio-reasons' as const } }
      : { admit },
  ),
  listener(secondaryStopping, ({ ue, role, neighbour, statusDrbs }, step) => {
    if (role === 'secondary' && statusDrbs.length > 0)
      step.command(transferDrbStatus, { ue, neighbour, drbs: statusDrbs.map(pdcpStatus) });
  }),

  // It has no traffic of its own to make room for.
  decider(shareCellResources, ({ resources }, step) => ({ resources, cells: ownCells(step).map(({ name }) => name) })),
];
