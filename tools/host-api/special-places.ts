/** The few values whose type is chosen at run time, so that neither a schema nor a TypeScript type gives it. */
import type { ProtocolLayouts } from '@xnplane/host/protocol-layouts';
import { STRUCTURE } from '../../libs/procedures/dual-connectivity/src/association/item-types.ts';
import { passedMessages } from '../../libs/procedures/ng/src/pass-through/passed-messages.ts';
import { known, mergedObjects, type ObjectShape, type Property, type Shape } from './shape.ts';

export class SpecialPlaces {
  private readonly protocols: ProtocolLayouts;

  constructor(protocols: ProtocolLayouts) {
    this.protocols = protocols;
  }

  /** The properties that stand for the one at this place, if it is special. */
  properties(place: string): Property[] | undefined {
    const ngap = (names: readonly string[]): Property[] =>
      names.map((name) => this.tagged(name, 'ngap', name, 'type', name));
    switch (place) {
      case 'ngapReceived.type':
      case 'sendNgap.type':
      case 'sendUeNgap.type':
      case 'ngMessageSent.type':
      case 'errorIndicated.protocol':
      case 'errorDetected.protocol':
        return [];
      case 'ngapReceived.ies':
        return ngap([...passedMessages(false), ...passedMessages(true)]);
      case 'sendNgap.ies':
      case 'sendUeNgap.ies':
        return ngap(['ErrorIndication', ...passedMessages(place === 'sendUeNgap.ies')]);
      case 'ngMessageSent.ies':
        return ngap(['HandoverRequired', 'HandoverRequestAcknowledge', 'PathSwitchRequest', 'UplinkRANStatusTransfer']);
      case 'Handover.ngContainer':
      case 'LtmPreparation.ngContainer':
      case 'NgUe.ngContainer':
        // Only the second has an RRC container, and always has, so the first that fits is the right one.
        return ['Failure', ''].map((kind) => {
          const held = this.protocols.ngap.fieldType(`TargetNGRANNodeToSourceNGRANNode${kind}TransparentContainer`);
          return { name: `ng${kind}Container`, key: 'ngContainer', shape: { kind: 'known', ...held }, required: false };
        });
      case 'errorDetected.message':
        return [
          {
            key: 'message',
            shape: known('string'),
            required: false,
            comment: 'Such as HandoverRequest or ngap:Paging, if that is known.',
          },
        ];
      case 'errorDetected.cause':
        return [
          { ...this.tagged('cause', 'xnap', 'Cause', 'protocol'), key: 'cause', oneof: 'causes' },
          { ...this.tagged('ngapCause', 'ngap', 'Cause', 'protocol', 'ngap'), key: 'cause', oneof: 'causes' },
        ];
      case 'errorIndicated.ies':
        return [
          this.tagged('xnap', 'xnap', 'ErrorIndication', 'protocol'),
          this.tagged('ngap', 'ngap', 'ErrorIndication', 'protocol', 'ngap'),
        ];
      case 'setServedCells.cells.ies': {
        const types = [
          'ServedCellInformationNR',
          'ServedCellsNRItem',
          'ServedCellInformationEUTRA',
          'ServedCellsEUTRAItem',
        ];
        const shape = this.merged(
          'ServedCellIes',
          types.map((name) => this.protocols.xnap.fieldType(name).type),
          /^servedCellInfo/,
        );
        return [
          {
            key: 'ies',
            shape,
            required: false,
            comment: 'They are merged at any depth into what the other fields give.',
          },
        ];
      }
      default:
        return undefined;
    }
  }

  /** A value that is any of several messages, with nothing beside it to say which. */
  anyOf(types: readonly string[], place: string): Shape {
    if (/[iI]temIes\.ies$/.test(place)) return this.merged('ItemIes', types, STRUCTURE);
    if (types.every((type) => /\.SNode(Addition|Modification)RequestAcknowledge$/.test(type)))
      return this.merged('SecondaryAcknowledge', types);
    throw new Error(`${place} is any of ${types.join(', ')}`);
  }

  private tagged(name: string, protocol: 'xnap' | 'ngap', type: string, key: string, equals?: string): Property {
    const shape = { kind: 'known', ...this.protocols[protocol].fieldType(type) } as const;
    return { name, key: 'ies', shape, required: false, oneof: 'message', tag: { key, ...(equals && { equals }) } };
  }

  private merged(name: string, types: readonly string[], without?: RegExp): ObjectShape {
    const objects = types.toSorted().map((fullName): ObjectShape => {
      const message = this.protocols.layout[fullName];
      const fields = message?.kind === 'object' ? message.fields.filter(({ key }) => !without?.test(key)) : [];
      return {
        kind: 'object',
        properties: fields.map(({ key, type, many }) => ({
          key,
          shape: { kind: 'known', type, ...(many && { many }) },
          required: false,
        })),
      };
    });
    const comment = 'The IEs of several XnAP types. One whose type differs among them has a field for each.';
    return { ...mergedObjects(objects), name, comment };
  }
}
