/**
 * XnAP and NGAP define most of a UE's context alike, under other names. This walks both schemas to turn a value of one
 * into the other. Members and enumerated values are paired by name, and those that remain by their order.
 */
import {
  type AnyProtocol,
  type ChoiceType,
  CodecError,
  inlinedContainer,
  type ResolvedType,
  resolve,
  type Schema,
  type SequenceType,
  type TypeRef,
} from '@xnplane/aper';
import { type Types as NgapTypes, ngap } from '@xnplane/ngap';
import { type Types as XnapTypes, xnap } from '@xnplane/xnap';

/** Gives `undefined` for a value that has no counterpart. */
type Conversion = (value: unknown) => unknown;
type Fields = Record<string, unknown>;

interface Named {
  readonly key: string;
  /** An extension has no order that the two protocols share. */
  readonly root: boolean;
}

interface Property extends Named {
  readonly type: TypeRef;
  readonly required: boolean;
}

const SYNONYMS: Readonly<Record<string, string>> = {
  ulcountvalue: 'countvalue',
  dlcountvalue: 'countvalue',
  receivestatusofulpdcpsdus: 'receivestatusofpdcpsdu',
  includebeammeasurementsindication: 'beammeasurementindicationm1',
  locationreportingadditionalinfo: 'additionlocationinformation',
  meascollentityipaddress: 'meascollectionentityipaddress',
  measconfigapplayerid: 'qoemeasconfigapplayerid',
  qoemeasurementstatus: 'qoemeasstatus',
  containerforapplayermeasconfig: 'containerapplayermeasconfig',
  slicesupportlistqmc: 'snssailistqoe',
  availableranvisibleqoemetrics: 'availablervqoemetrics',
  oldassociatedqosflowlistulendmarkerexpected: 'oldqosflowmapulendmarkerexpected',
};

export function spelling(name: string): string {
  const bare = name.toLowerCase().replace(/[^a-z0-9]|list$/g, '');
  return SYNONYMS[bare] ?? bare.replace('downlink', 'dl').replace('uplink', 'ul');
}

function pairs<T extends Named>(from: readonly T[], to: readonly T[]): Map<T, T> {
  const paired = new Map<T, T>();
  for (const one of from) {
    const same = to.find(({ key }) => spelling(key) === spelling(one.key));
    if (same) paired.set(one, same);
  }
  const taken = new Set(paired.values());
  const left = from.filter((one) => one.root && !paired.has(one));
  const right = to.filter((one) => one.root && !taken.has(one));
  for (const [index, one] of left.entries()) {
    const other = left.length === right.length ? right[index] : to[from.indexOf(one)];
    if (other && right.includes(other)) paired.set(one, other);
  }
  return paired;
}

function propertiesOf(schema: Schema, type: SequenceType | ChoiceType): Property[] {
  const members = type.kind === 'sequence' ? type.fields : [...type.alternatives, ...(type.additions ?? [])];
  return members.flatMap(
    (member): Property[] =>
      inlinedContainer(schema, type, member)?.ies.map((ie) => ({ ...ie, root: false, required: false })) ?? [
        { ...member, root: true, required: type.kind === 'sequence' && !member.optional },
      ],
  );
}

/** The one field of a sequence that only wraps it. */
function wrapped(schema: Schema, type: ResolvedType): Property | undefined {
  const [only, another] = type.kind === 'sequence' ? propertiesOf(schema, type).filter(({ root }) => root) : [];
  return another === undefined && only?.required ? only : undefined;
}

function hasProperty(schema: Schema, type: ResolvedType, name: string): boolean {
  return type.kind === 'sequence' && propertiesOf(schema, type).some(({ key }) => spelling(key) === spelling(name));
}

class Direction {
  private readonly from: AnyProtocol;
  private readonly to: AnyProtocol;
  private readonly known = new Map<string, Conversion>();

  constructor(from: AnyProtocol, to: AnyProtocol) {
    this.from = from;
    this.to = to;
  }

  /** The two protocols may give a type different ranges, so the result is checked by encoding it. */
  convert(from: string, to: string, value: unknown): unknown {
    const conversion = this.known.get(`${from} ${to}`) ?? this.plan(from, to);
    this.known.set(`${from} ${to}`, conversion);
    const result = value === undefined ? undefined : conversion(value);
    try {
      if (result !== undefined) this.to.encodeType(to, result as Fields);
      return result;
    } catch (error) {
      if (error instanceof CodecError) return undefined;
      throw error;
    }
  }

  private plan(fromRef: TypeRef, toRef: TypeRef): Conversion {
    const [from, to] = [resolve(this.from.schema, fromRef), resolve(this.to.schema, toRef)];
    const [outer, inner] = [wrapped(this.from.schema, from), wrapped(this.to.schema, to)];
    if (outer && !inner && !hasProperty(this.to.schema, to, outer.key)) {
      const convert = this.plan(outer.type, to);
      return (value) => convert((value as Fields)[outer.key]);
    }
    if (inner && !outer && !hasProperty(this.from.schema, from, inner.key)) {
      const convert = this.plan(from, inner.type);
      return (value) => {
        const result = convert(value);
        return result === undefined ? undefined : { [inner.key]: result };
      };
    }
    if ((from.kind === 'sequence' || from.kind === 'choice') && (to.kind === 'sequence' || to.kind === 'choice'))
      return this.group(from, to);
    if (from.kind === 'list' && to.kind === 'list') {
      const convert = this.plan(from.of, to.of);
      return (value) => {
        const items = (value as unknown[]).map(convert);
        return items.includes(undefined) ? undefined : items;
      };
    }
    if (from.kind === 'enumerated' && to.kind === 'enumerated') {
      const [ours = [], theirs = []] = [from, to].map(({ values, additions = [] }) =>
        [...values, ...additions].map((key) => ({ key, root: values.includes(key) })),
      );
      const names = new Map([...pairs(ours, theirs)].map(([one, other]) => [one.key, other.key]));
      return (value) => names.get(value as string);
    }
    if (from.kind === 'null' && to.kind === 'sequence') return () => ({});
    return from.kind === to.kind ? (value) => value : () => undefined;
  }

  private group(from: SequenceType | ChoiceType, to: SequenceType | ChoiceType): Conversion {
    const wanted = propertiesOf(this.to.schema, to);
    const steps = [...pairs(propertiesOf(this.from.schema, from), wanted)].map(
      ([one, other]) => [one.key, other.key, this.plan(one.type, other.type)] as const,
    );
    return (value) => {
      const result: Fields = {};
      for (const [key, otherKey, convert] of steps) {
        const given = (value as Fields)[key];
        const converted = given === undefined ? undefined : convert(given);
        if (converted !== undefined) result[otherKey] = converted;
      }
      const whole =
        to.kind === 'choice'
          ? Object.keys(result).length === 1
          : wanted.every(({ key, required }) => !required || key in result);
      return whole ? result : undefined;
    };
  }
}

const inward = new Direction(ngap.untyped, xnap.untyped);
const outward = new Direction(xnap.untyped, ngap.untyped);

/** An optional part that has no counterpart is left out. Without a mandatory one, there is no result. */
export function toXnap<From extends keyof NgapTypes, To extends keyof XnapTypes>(
  from: From,
  to: To,
  value: NgapTypes[From] | undefined,
): XnapTypes[To] | undefined {
  return inward.convert(from, to, value) as XnapTypes[To] | undefined;
}

export function toNgap<From extends keyof XnapTypes, To extends keyof NgapTypes>(
  from: From,
  to: To,
  value: XnapTypes[From] | undefined,
): NgapTypes[To] | undefined {
  return outward.convert(from, to, value) as NgapTypes[To] | undefined;
}
