/**
 * E-UTRA - NR Cell Resource Coordination (TS 38.423 8.3.12), between an ng-eNB and a gNB that share spectrum.
 * A machine for each spectrum sharing group of a link keeps what the neighbour last indicated.
 *
 *   E-UTRA - NR CELL RESOURCE COORDINATION REQUEST ──▶
 *   ◀── RESPONSE
 */
import {
  type Answered,
  command,
  type Expiry,
  indication,
  internalMessage,
  machine,
  question,
  type Ref,
  receiver,
  type Self,
  type Step,
  type TnlAssociationId,
} from '@xnplane/engine';
import {
  type CellName,
  cellName,
  cellNameSchema,
  cellNamesOf,
  type NodeName,
  neighbourCells,
  nodeNameSchema,
  ownCell,
  requireLink,
  SEMANTIC_ERROR,
  targetCgi,
} from '@xnplane/ran';
import { reportLogicalError, xnapIes, xnapValue } from '@xnplane/signalling';
import type {
  DataTrafficResourceIndication,
  EUTRACGI,
  EUTRANRCellResourceCoordinationRequest,
  NRCGI,
  ProtectedEUTRAResourceIndication,
} from '@xnplane/xnap';
import { z } from 'zod';
import { demand } from '../association/causes.ts';
import { orNone } from '../state/lists.ts';
import { type Allocation, allocationAfter, withProtected } from './allocation.ts';

interface Indicated {
  readonly dataTrafficResourceIndication: DataTrafficResourceIndication;
  readonly spectrumSharingGroupID: number;
  readonly listofEUTRACells?: readonly EUTRACGI[] | undefined;
  readonly listofNRCells?: readonly NRCGI[] | undefined;
}

export interface SharedResources {
  readonly neighbour: NodeName;
  readonly group: number;
  readonly cells: readonly CellName[];
  /** As the neighbour sent it. */
  readonly resources: DataTrafficResourceIndication;
  /** With what earlier messages left unchanged and, at a gNB, with the protected resources. */
  readonly eutraAllocation: Allocation;
  /** At a gNB: those of the ng-eNB's cells. */
  readonly protectedResources: readonly ProtectedEUTRAResourceIndication[];
}

const resources = xnapValue('DataTrafficResourceIndication');
const cells = z.array(cellNameSchema).max(16384).default([]);

/** The host answers with the allocation that it intends, for its own `cells`. If it is late, the neighbour's is agreed to. */
export const shareCellResources = question<SharedResources>()(
  'shareCellResources',
  z.strictObject({ resources, cells }),
);
type Answer = z.output<typeof shareCellResources.answer>;

/** At the node that was asked, with the allocation that it answered. */
export const cellResourcesShared = indication<SharedResources & { readonly answered: DataTrafficResourceIndication }>(
  'cellResourcesShared',
);

const coordinationInput = z.strictObject({
  neighbour: nodeNameSchema,
  group: xnapValue('SpectrumSharingGroupID'),
  resources,
  /** Our own, and from a gNB also the ng-eNB's. */
  cells,
  ies: xnapIes('EUTRANRCellResourceCoordinationRequest').optional(),
});
type Coordination = z.output<typeof coordinationInput>;

interface Group {
  readonly name: 'shared';
  readonly allocation?: Allocation | undefined;
  readonly waiting?: boolean | undefined;
  readonly asked?: { readonly request: SharedResources; readonly instance: number | undefined } | undefined;
}

interface GroupEvents {
  coordinate: Coordination;
  requested: EUTRANRCellResourceCoordinationRequest;
  responded: Indicated;
  shareCellResources: Answered<Answer>;
  response: Expiry;
}

const isGnb = (step: Step): boolean => step.config.node.type === 'gnb';

/** Request and response are both a choice by the sender's type. */
function indicatedOf(step: Step, group: number, given: Answer): { gnb: Indicated } | { ngENB: Indicated } {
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

function respond({ asked }: Group, answer: Answer | undefined, self: Self): void {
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
      coordinate(state, wish, self) {
        demand(!state.waiting, `group ${wish.group} is being coordinated`, 'wrong-state');
        self.send('EUTRANRCellResourceCoordinationRequest', {
          initiatingNodeTypeResourceCoordRequest: indicatedOf(self, wish.group, wish),
          ...wish.ies,
        });
        self.start('response', self.config.timersMs.response);
        self.hold();
        return { ...state, waiting: true };
      },
      responded(state, indicated, self) {
        if (!state.waiting) return state;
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
        respond(state, undefined, self);
        const { allocation, shared } = heard(state, (from.gnb ?? from.ngENB) as Indicated, self);
        self.ask(shareCellResources, shared);
        return { ...state, allocation, asked: { request: shared, instance } };
      },
      shareCellResources(state, { answer }, self) {
        respond(state, answer, self);
        return { ...state, asked: undefined };
      },
    },
  },
});

function groupOn(step: Step, link: TnlAssociationId, neighbour: NodeName, group: number): Ref<GroupEvents> {
  const ref = sharingGroup.refAt(step, link, `${group}`);
  return step.instance(ref)
    ? ref
    : step.spawn(sharingGroup, { link, neighbour }, `${group}`, (): Group => ({ name: 'shared' }));
}

export const coordinationWanted = internalMessage<Coordination & { readonly link: TnlAssociationId }>(
  'cell-resources-wanted',
  ({ link, ...wish }, step) => {
    demand(requireLink(step, wish.neighbour) === link, `the link to ${wish.neighbour} has changed`, 'wrong-state');
    step.forward(groupOn(step, link, wish.neighbour, wish.group), 'coordinate', wish);
  },
  { carriesCommand: true },
);

/** It ends `done`, with the neighbour's `SharedResources`, or `timed-out`. */
export const coordinateCellResources = command({
  name: 'coordinateCellResources',
  input: coordinationInput,
  partition: ({ neighbour }, topology) => topology.byKey('global', neighbour),
  run(wish, step) {
    const { neighbour } = wish;
    const link = requireLink(step, neighbour);
    demand(
      neighbour.startsWith('gnb') !== isGnb(step),
      'only an ng-eNB and a gNB coordinate their cells',
      'not-allowed',
    );
    const strange = wish.cells.find(
      (name) => !ownCell(step, name) && !(isGnb(step) && step.get(neighbourCells, name)?.neighbour === neighbour),
    );
    demand(!strange, `the request cannot name the cell ${strange}`, 'not-found');
    step.post(coordinationWanted, step.topology.byKey('global', link), { ...wish, link });
  },
});

export const coordinationRequested = receiver(
  'EUTRANRCellResourceCoordinationRequest',
  ({ link, neighbour, ies }, step) => {
    const indicated = ies.initiatingNodeTypeResourceCoordRequest[isGnb(step) ? 'ngENB' : 'gnb'];
    if (indicated) step.signal(groupOn(step, link, neighbour, indicated.spectrumSharingGroupID), 'requested', ies);
    else reportLogicalError(step, link, 'EUTRANRCellResourceCoordinationRequest', ies, SEMANTIC_ERROR);
  },
);

export const coordinationAnswered = receiver('EUTRANRCellResourceCoordinationResponse', ({ link, ies }, step) => {
  const indicated =
    ies.respondingNodeTypeResourceCoordResponse.gnb ?? ies.respondingNodeTypeResourceCoordResponse.ngENB;
  if (indicated)
    step.signal(sharingGroup.refAt(step, link, `${indicated.spectrumSharingGroupID}`), 'responded', indicated);
});
