/**
 * E-UTRA - NR Cell Resource Coordination (TS 38.423 8.3.12), between an ng-eNB and a gNB that share spectrum.
 * A machine for each spectrum sharing group of an Xn interface keeps what the neighbour last indicated.
 *
 *   E-UTRA - NR CELL RESOURCE COORDINATION REQUEST ──▶
 *   ◀── RESPONSE
 */

import {
  type Answered,
  answerTo,
  type Expiry,
  internalMessage,
  machine,
  type Ref,
  Rejection,
  receiver,
  type Self,
  type Step,
  type TnlAssociationId,
} from '@xnplane/engine';
import {
  cellName,
  cellNamesOf,
  type Interface,
  interfaceOf,
  interfacesOn,
  neighbourCells,
  neighbours,
  ownCell,
  requireLink,
  SEMANTIC_ERROR,
  targetCgi,
} from '@xnplane/ran';
import { reportLogicalError } from '@xnplane/signalling';
import type {
  DataTrafficResourceIndication,
  EUTRACGI,
  EUTRANRCellResourceCoordinationRequest,
  NRCGI,
} from '@xnplane/xnap';
import { orNone } from '../state/lists.ts';
import { type Allocation, allocationAfter, withProtected } from './allocation.ts';
import {
  type Coordination,
  cellResourcesShared,
  type IntendedResources,
  type SharedResources,
  shareCellResources,
} from './host-contract.ts';

interface Indicated {
  readonly dataTrafficResourceIndication: DataTrafficResourceIndication;
  readonly spectrumSharingGroupID: number;
  readonly listofEUTRACells?: readonly EUTRACGI[] | undefined;
  readonly listofNRCells?: readonly NRCGI[] | undefined;
}

interface Group {
  readonly name: 'shared';
  readonly allocation?: Allocation | undefined;
  readonly waiting?: boolean | undefined;
  readonly asked?: { readonly request: SharedResources; readonly instance: number | undefined } | undefined;
}

interface GroupEvents {
  coordinate: Coordination;
  requested: EUTRANRCellResourceCoordinationRequest;
  shareCellResources: Answered<IntendedResources>;
  response: Expiry;
}

export const isGnb = (step: Step): boolean => step.config.node.type === 'gnb';

/** Request and response are both a choice by the sender's type. */
function indicatedOf(step: Step, group: number, given: IntendedResources): { gnb: Indicated } | { ngENB: Indicated } {
  const cgis = given.cells.map(targetCgi);
  const indicated = {
    dataTrafficResourceIndication: given.resources,
    spectrumSharingGroupID: group,
    listofEUTRACells: orNone(cgis.flatMap(({ eUtra }) => eUtra ?? [])),
    listofNRCells: orNone(cgis.flatMap(({ nr }) => nr ?? [])),
  };
  return isGnb(step) ? { gnb: indicated } : { ngENB: indicated };
}

function heard(state: Group, indicated: Indicated, self: Self): { allocation: Allocation; shared: SharedResources } {
  const {
    dataTrafficResourceIndication,
    spectrumSharingGroupID: group,
    listofEUTRACells = [],
    listofNRCells = [],
  } = indicated;
  const named = [
    ...listofEUTRACells.map((eUtra) => cellName({ eUtra })),
    ...listofNRCells.map((nr) => cellName({ nr })),
  ];
  const theirs = !isGnb(self) ? [] : named.length > 0 ? [...new Set(named)] : cellNamesOf(self, self.neighbour);
  self.store.prefetch(neighbourCells, theirs);
  const protectedResources = theirs.flatMap((name) => {
    const cell = self.get(neighbourCells, name);
    return (
      (cell?.neighbour === self.neighbour && cell.eutra?.servedCellInfoEUTRA.protectedEUTRAResourceIndication) || []
    );
  });
  const allocation = allocationAfter(state.allocation, dataTrafficResourceIndication);
  const eutraAllocation = withProtected(allocation, protectedResources);
  return {
    allocation,
    shared: {
      neighbour: self.neighbour,
      group,
      cells: named,
      resources: dataTrafficResourceIndication,
      eutraAllocation,
      protectedResources,
    },
  };
}

function sendResponse({ asked }: Group, answer: IntendedResources | undefined, self: Self): void {
  if (asked === undefined) return;
  const { request, instance } = asked;
  const given = {
    resources: answer?.resources ?? request.resources,
    cells: answer?.cells.filter((name) => ownCell(self, name)) ?? [],
  };
  self.send('EUTRANRCellResourceCoordinationResponse', {
    respondingNodeTypeResourceCoordResponse: indicatedOf(self, request.group, given),
    interfaceInstanceIndication: instance,
  });
  self.tell(cellResourcesShared, { ...request, answered: given.resources });
}

export const sharingGroup = machine<Group, GroupEvents>({
  name: 'spectrum-sharing-group',
  states: {
    shared: {
      coordinate(state, request, self) {
        if (state.waiting) throw new Rejection('wrong-state', `group ${request.group} is being coordinated`);
        self.send('EUTRANRCellResourceCoordinationRequest', {
          initiatingNodeTypeResourceCoordRequest: indicatedOf(self, request.group, request),
          interfaceInstanceIndication: request.interfaceInstance,
          ...request.ies,
        });
        self.start('response', self.config.timersMs.response);
        self.hold();
        return { ...state, waiting: true };
      },
      EUTRANRCellResourceCoordinationResponse(state, { respondingNodeTypeResourceCoordResponse: from }, self) {
        const indicated = from.gnb ?? from.ngENB;
        if (!state.waiting || !indicated) return state;
        const { allocation, shared } = heard(state, indicated, self);
        self.stop('response');
        self.settle({ result: 'done', ...shared });
        return { ...state, allocation, waiting: false };
      },
      response(state, _, self) {
        self.settle({ result: 'timed-out' });
        return { ...state, waiting: false };
      },
      requested(state, { initiatingNodeTypeResourceCoordRequest: from, interfaceInstanceIndication: instance }, self) {
        // A request that the host has not answered yet is overtaken, and still gets its response.
        sendResponse(state, undefined, self);
        const { allocation, shared } = heard(state, (from.gnb ?? from.ngENB) as Indicated, self);
        self.ask(shareCellResources, shared);
        return { ...state, allocation, asked: { request: shared, instance } };
      },
      shareCellResources(state, { answer }, self) {
        sendResponse(state, answer, self);
        return { ...state, asked: undefined };
      },
    },
  },
});

export function requireInterface(step: Step, { neighbour, interfaceInstance }: Coordination): Interface {
  requireLink(step, neighbour);
  const xn = step
    .get(neighbours, neighbour)
    ?.links.flatMap((link) => interfacesOn(step, link))
    .findLast((one) => one.neighbour === neighbour && (interfaceInstance ?? one.instance) === one.instance);
  if (xn === undefined) throw new Rejection('not-found', `${neighbour} has no interface instance ${interfaceInstance}`);
  return xn;
}

/** Each interface instance numbers its groups by itself. A group that is stored without its instance keeps that key. */
function keyOf(step: Step, { link, neighbour, instance }: Interface, group: number): string {
  const plain = `${group}`;
  return instance === undefined || step.instance(sharingGroup.refAt(step, link, plain))?.neighbour === neighbour
    ? plain
    : `${group}.${instance}`;
}

function groupOn(step: Step, xn: Interface, group: number): Ref<GroupEvents> {
  const { link, neighbour } = xn;
  const key = keyOf(step, xn, group);
  const ref = sharingGroup.refAt(step, link, key);
  return step.instance(ref)
    ? ref
    : step.spawn(sharingGroup, { link, neighbour }, key, (): Group => ({ name: 'shared' }));
}

export const coordinationWanted = internalMessage<Coordination & { readonly link: TnlAssociationId }>(
  'cell-resources-wanted',
  ({ link, ...request }, step) => {
    const xn = requireInterface(step, request);
    if (xn.link !== link) throw new Rejection('wrong-state', `the link to ${request.neighbour} has changed`);
    step.forward(groupOn(step, xn, request.group), 'coordinate', { ...request, interfaceInstance: xn.instance });
  },
  { carriesCommand: true },
);

export const coordinationRequested = receiver('EUTRANRCellResourceCoordinationRequest', ({ link, ies }, step) => {
  const xn = interfaceOf(step, link, ies.interfaceInstanceIndication);
  const indicated = ies.initiatingNodeTypeResourceCoordRequest[isGnb(step) ? 'ngENB' : 'gnb'];
  // 8.4.1.4: the interface instance is not set up.
  if (!xn) reportLogicalError(step, link, 'EUTRANRCellResourceCoordinationRequest', ies);
  // 8.3.12.1: only an ng-eNB and a gNB coordinate, so a request in the form of our own type has no meaning.
  else if (!indicated) reportLogicalError(step, link, 'EUTRANRCellResourceCoordinationRequest', ies, SEMANTIC_ERROR);
  else step.signal(groupOn(step, xn, indicated.spectrumSharingGroupID), 'requested', ies);
});

export const coordinationAnswered = answerTo('EUTRANRCellResourceCoordinationResponse', ({ link, ies }, step) => {
  const xn = interfaceOf(step, link, ies.interfaceInstanceIndication);
  const { gnb, ngENB } = ies.respondingNodeTypeResourceCoordResponse;
  const indicated = gnb ?? ngENB;
  return xn && indicated && sharingGroup.refAt(step, link, keyOf(step, xn, indicated.spectrumSharingGroupID));
});
