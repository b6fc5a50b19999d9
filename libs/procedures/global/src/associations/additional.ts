/** A further TNL association of an Xn interface, on which NG-RAN NODE CONFIGURATION UPDATE names the sender's node. */
import type { LinkUp, Step, TnlAssociationId } from '@xnplane/engine';
import { dialledFor, type NodeName, neighbours, nodeName, ownNodeId, takeUpAdditional } from '@xnplane/ran';
import { associationEnds, hasRoom } from '@xnplane/signalling';
import type { NGRANNodeConfigurationUpdate } from '@xnplane/xnap';
import { indicating, interfaceOf, interfacesOn } from '../interface/instances.ts';

/** Says whether the association is a further one, which needs no Xn Setup. */
export function introduceAdditional(step: Step, up: LinkUp): boolean {
  return takeUpAdditional(step, up, (self, link) =>
    self.send('NGRANNodeConfigurationUpdate', {
      configurationUpdateInitiatingNodeChoice: self.config.node.type === 'gnb' ? { gnb: {} } : { ngENB: {} },
      globalNGRANNodeID: ownNodeId(self.config),
      ...indicating(interfacesOn(self, link)[0] ?? {}),
    }),
  );
}

/** An association that was dialled for one neighbour's interface serves no other node. */
export function maySpeakFor(step: Step, association: TnlAssociationId, neighbour: NodeName): boolean {
  const link = dialledFor(step.get(associationEnds, association) ?? {});
  return (
    link === undefined || link === association || interfacesOn(step, link).some((xn) => xn.neighbour === neighbour)
  );
}

/** The interface that the first message of an association names, if that may join it. */
export function interfaceNamed(
  step: Step,
  association: TnlAssociationId,
  { globalNGRANNodeID: id, interfaceInstanceIndication: instance }: NGRANNodeConfigurationUpdate,
): TnlAssociationId | undefined {
  const name = id && nodeName(id);
  if (name === undefined || step.olderReplicas || !maySpeakFor(step, association, name)) return undefined;
  return step
    .get(neighbours, name)
    ?.links.findLast((link) => interfaceOf(step, link, instance)?.neighbour === name && hasRoom(step, link));
}
