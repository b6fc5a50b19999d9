/** Shapes from TypeScript types: those of payloads, outcomes and listings, which have no schema. */
import ts from '@typescript/typescript6';
import type { ProtocolLayouts } from '@xnplane/host/protocol-layouts';
import { known, mergedObjects, type ObjectShape, type Property, type Shape, unionOf } from './shape.ts';
import { SpecialPlaces } from './special-places.ts';
import { LARGE_NUMBERS, PLMNS, SHARED_TYPES, SMALL_NUMBERS } from './vocabulary.ts';

const ABSENT = ts.TypeFlags.Undefined | ts.TypeFlags.Void | ts.TypeFlags.Never;
const APER_TYPES = ['BitString', 'WireIe', 'UnknownAlternative'];

export function membersOf(type: ts.Type): readonly ts.Type[] {
  return (type.isUnion() ? type.types : [type]).filter(({ flags }) => !(flags & ABSENT));
}

function protocolOf(node: ts.Node | undefined): 'xnap' | 'ngap' | undefined {
  const file = node?.getSourceFile().fileName ?? '';
  return /libs\/codec\/(xnap|ngap)\/(generated\/types|src\/proposals)\.ts$/.exec(file)?.[1] as 'xnap' | 'ngap';
}

export function commentOf(checker: ts.TypeChecker, symbol: ts.Symbol | undefined): string | undefined {
  if (protocolOf(symbol?.declarations?.[0])) return undefined;
  return ts.displayPartsToString(symbol?.getDocumentationComment(checker)).replace(/\s+/g, ' ') || undefined;
}

export class TypeShapes {
  /** What stands for the engine's bare `Outcome`, whose details depend on the procedure. */
  outcome: (() => Shape) | undefined;
  readonly checker: ts.TypeChecker;
  readonly special: SpecialPlaces;
  private readonly protocols: ProtocolLayouts;
  /** The checker forgets the name of a union once it is made optional, so choices and enums are found by their members. */
  private readonly unions = new Map<ts.Type, { shape: Shape; members: readonly ts.Type[] }[]>();

  constructor(program: ts.Program, protocols: ProtocolLayouts) {
    this.checker = program.getTypeChecker();
    this.protocols = protocols;
    this.special = new SpecialPlaces(protocols);
    for (const file of program.getSourceFiles().filter(protocolOf)) {
      for (const alias of file.statements.filter(ts.isTypeAliasDeclaration)) {
        const shape = this.declaredIn(alias);
        const members = membersOf(this.checker.getTypeAtLocation(alias.name));
        if (shape === undefined || members.length < 2) continue;
        for (const member of members) this.unions.set(member, [...(this.unions.get(member) ?? []), { shape, members }]);
      }
    }
  }

  asn1(protocol: 'xnap' | 'ngap', name: string): Shape {
    return { kind: 'known', ...this.protocols[protocol].fieldType(name) };
  }

  shape(type: ts.Type, place: string): Shape {
    return this.ofMembers(membersOf(type), place);
  }

  ofMembers(members: readonly ts.Type[], place: string): Shape {
    const present = members.filter(({ flags }) => !(flags & ts.TypeFlags.Null));
    if (present.length === 0) throw new Error(`${place} has no type`);
    const shape = this.present(present, place);
    return present.length < members.length ? { kind: 'nullable', of: shape } : shape;
  }

  object(type: ts.Type, place: string, without: readonly string[] = []): ObjectShape {
    const objects = membersOf(type).map((member): ObjectShape => {
      const symbols = member.getProperties().filter(({ name }) => !without.includes(name));
      return { kind: 'object', properties: symbols.flatMap((symbol) => this.property(symbol, place)) };
    });
    return objects.length === 1 ? (objects[0] as ObjectShape) : mergedObjects(objects);
  }

  private property(symbol: ts.Symbol, place: string): Property[] {
    const special = this.special.properties(`${place}.${symbol.name}`);
    if (special) return special;
    const type = this.checker.getTypeOfSymbol(symbol);
    const members = membersOf(type);
    if (members.length === 0) return [];
    const key = symbol.name;
    const required = !(type.isUnion() && type.types.length > members.length);
    const shape = this.declared(symbol) ?? this.shape(type, `${place}.${key}`);
    return [{ key, shape, required, comment: commentOf(this.checker, symbol) }];
  }

  /** The ASN.1 type that a property was declared with. Only that tells a PLMN from any other number. */
  private declared(symbol: ts.Symbol | undefined): Shape | undefined {
    const [declaration] = symbol?.declarations ?? [];
    if (declaration === undefined) return undefined;
    if (ts.isPropertyAssignment(declaration)) {
      const [, protocol, name] =
        /^(xnap|ngap)(?:Value|Ies)\('(\w+)'\)(\.optional\(\))?$/.exec(declaration.initializer.getText()) ?? [];
      return name ? this.asn1(protocol as 'xnap', name) : undefined;
    }
    if (!ts.isPropertySignature(declaration) || !declaration.type) return undefined;
    const [protocol, holder] = [protocolOf(declaration), declaration.parent];
    if (protocol && ts.isInterfaceDeclaration(holder) && this.declaredIn(holder)) {
      const message = this.protocols.layout[this.protocols[protocol].fieldType(holder.name.text).type];
      const field = message?.kind === 'object' ? message.fields.find(({ key }) => key === symbol?.name) : undefined;
      if (field) return { kind: 'known', type: field.type, ...(field.many && { many: field.many }) };
    }
    return this.written(declaration.type);
  }

  private written(node: ts.TypeNode): Shape | undefined {
    if (ts.isUnionTypeNode(node)) {
      const [only, second] = node.types.filter(({ kind }) => kind !== ts.SyntaxKind.UndefinedKeyword);
      return only && !second ? this.written(only) : undefined;
    }
    if (ts.isTypeOperatorNode(node)) return this.written(node.type);
    if (ts.isArrayTypeNode(node)) {
      const of = this.written(node.elementType);
      return of && { kind: 'list', of };
    }
    if (!ts.isTypeReferenceNode(node)) return undefined;
    const symbol = this.checker.getSymbolAtLocation(node.typeName);
    const target = symbol && symbol.flags & ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol;
    return this.declaredIn(target?.declarations?.[0]);
  }

  private declaredIn(node: ts.Node | undefined): Shape | undefined {
    const protocol = protocolOf(node);
    if (!protocol || !node || !(ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node))) return undefined;
    return node.getSourceFile().fileName.includes('/generated/') ||
      !/^(Proposed|With|TypeCodec|Reader)/.test(node.name.text)
      ? this.asn1(protocol, node.name.text)
      : undefined;
  }

  private present(members: readonly ts.Type[], place: string): Shape {
    const isObject = members.every(({ flags }) => flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection));
    const named = this.unions
      .get(members[0] as ts.Type)
      ?.find(
        (one) =>
          members.every((member) => one.members.includes(member)) &&
          (isObject || (one.members.length === members.length && members.some((member) => !member.isStringLiteral()))),
      );
    if (named) return named.shape;
    if (members.some(({ symbol }) => symbol?.name === 'Uint8Array')) return known('bytes');
    const shapes = members.map((member) => this.single(member, place));
    const messages = new Set(
      shapes.flatMap((shape) => (shape.kind === 'known' && shape.type.includes('.') ? shape.type : [])),
    );
    return messages.size > 1 ? this.special.anyOf([...messages], place) : unionOf(shapes, place);
  }

  private single(type: ts.Type, place: string): Shape {
    const { checker } = this;
    const is = (flags: ts.TypeFlags): boolean =>
      (type.isIntersection() ? type.types : [type]).some((one) => one.flags & flags);
    if (type.isStringLiteral()) return { kind: 'enum', values: [type.value] };
    if (is(ts.TypeFlags.StringLike)) return known('string');
    if (is(ts.TypeFlags.BooleanLike)) return known('bool');
    if (is(ts.TypeFlags.BigIntLike)) return known('counter');
    if (is(ts.TypeFlags.NumberLike))
      return known(
        PLMNS.test(place) ? 'plmn' : SMALL_NUMBERS.test(place) && !LARGE_NUMBERS.test(place) ? 'uint32' : 'int64',
      );
    if (!is(ts.TypeFlags.Object)) throw new Error(`${place} has the type ${checker.typeToString(type)}`);
    if (checker.isArrayLikeType(type))
      return { kind: 'list', of: this.shape(type.getNumberIndexType() as ts.Type, place) };
    const values = type.getStringIndexType();
    if (values && membersOf(values).length > 0) return { kind: 'map', of: this.shape(values, place) };
    const symbol = type.aliasSymbol ?? type.symbol;
    const name = symbol?.name ?? '';
    if (APER_TYPES.includes(name)) return known(`xnplane.asn1.v1.${name}`);
    if (name === 'Outcome' && this.outcome) return this.outcome();
    const shared = SHARED_TYPES[name];
    return (
      this.partOfAsn1(type) ?? {
        ...this.object(type, shared ?? place),
        name: shared,
        comment: shared && commentOf(checker, symbol),
      }
    );
  }

  /** An ASN.1 type's message also holds a part of that type, such as a request without its key. */
  private partOfAsn1(type: ts.Type): Shape | undefined {
    const whole = this.declaredIn(type.symbol?.declarations?.[0]);
    if (whole) return whole;
    const properties = type.getProperties();
    const holders = properties.map((symbol) => this.declaredIn(symbol.declarations?.[0]?.parent));
    const holder = holders.find(Boolean);
    if (holder?.kind !== 'known' || holders.filter(Boolean).length * 2 <= properties.length) return undefined;
    const message = this.protocols.layout[holder.type];
    const holds = ({ name }: ts.Symbol): boolean =>
      message?.kind === 'object' && message.fields.some(({ key }) => key === name);
    return properties.every(holds) ? holder : undefined;
  }
}
