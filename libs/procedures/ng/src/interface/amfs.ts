/** The AMFs with which NG is set up. */
import { Rejection, type Step, sharedTable, type TnlAssociationId } from '@xnplane/engine';
import type { NGSetupResponse } from '@xnplane/ngap';
import type { GUAMI } from '@xnplane/xnap';
import { z } from 'zod';

/** `amf:address:port`. */
export type AmfId = string;

export const amfIdSchema: z.ZodType<AmfId, string> = z
  .string()
  .regex(/^amf:[\da-f.:]+:\d+$/, 'must be an AMF such as amf:127.0.0.1:38412');

export interface Amf
  extends Pick<NGSetupResponse, 'amfName' | 'servedGUAMIList' | 'relativeAMFCapacity' | 'plmnSupportList'> {
  readonly amf: AmfId;
  readonly link: TnlAssociationId;
}

/** All AMFs are in one record, since every UE's procedures read them all and they seldom change. */
const amfs = sharedTable<readonly Amf[]>('amfs');
const ALL = 'all';

export function amfsUp(step: Step): readonly Amf[] {
  return step.get(amfs, ALL) ?? [];
}

/** Replaces what is known of a link's AMF, or forgets it. */
export function storeAmf(step: Step, link: TnlAssociationId, amf: Amf | undefined): void {
  const all = [...(amf ? [amf] : []), ...amfsUp(step).filter((other) => other.link !== link)];
  if (all.length > 0) step.put(amfs, ALL, all);
  else step.remove(amfs, ALL);
}

/** The AMF that serves a GUAMI, or else another of its set (TS 23.501 6.3.5). */
export function amfFor(step: Step, { plmnID, amfRegionId, amfSetId, amfPointer }: GUAMI): Amf | undefined {
  const serving = (pointer: number | undefined): Amf | undefined =>
    amfsUp(step).find(({ servedGUAMIList }) =>
      servedGUAMIList.some(
        ({ guami }) =>
          guami.plmnIdentity === plmnID &&
          guami.amfRegionID === amfRegionId &&
          guami.amfSetID === amfSetId &&
          guami.amfPointer === (pointer ?? guami.amfPointer),
      ),
    );
  return serving(amfPointer) ?? serving(undefined);
}

/** For commands: the AMF that is named, or the only one. */
export function requireAmf(step: Step, id: AmfId | undefined): Amf {
  const [found, another] = amfsUp(step).filter(({ amf }) => amf === (id ?? amf));
  if (found === undefined) throw new Rejection('not-found', `NG is not set up with ${id ?? 'any AMF'}`);
  if (another && id === undefined) throw new Rejection('invalid', 'amf: must be given where there are several');
  return found;
}
