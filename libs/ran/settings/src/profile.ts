/** How a neighbour departs from the standard: a named profile, switches, or a named profile with switches on top. */
import { z } from 'zod';
import { flag, oneOf, section } from './fields.ts';

const quirk = (description: string): z.ZodOptional<z.ZodBoolean> => flag.optional().describe(description);

const switches = {
  mandatoryIesOnly: quirk(
    'The neighbour drops an Xn Setup, Handover Preparation or SN STATUS TRANSFER message that holds an optional top-level IE, so those IEs are left out.',
  ),
  ngapSecurityBitmaps: quirk('The neighbour writes and reads UE Security Capabilities as NGAP does.'),
  release18Only: quirk(
    'The neighbour cannot decode an IE or a value that is later than V18.7, so none is sent, and none of the proposals.',
  ),
  noReset: quirk('The neighbour does not answer Reset.'),
  noConfigurationUpdate: quirk('The neighbour does not answer NG-RAN node Configuration Update.'),
  noRetrieval: quirk('The neighbour does not answer Retrieve UE Context.'),
  bareChoContainer: quirk(
    'In a conditional handover the neighbour expects a bare RRCReconfiguration in place of a HandoverCommand.',
  ),
  underivedKey: quirk(
    'As source the neighbour sends its own K_gNB, and as target it derives once more from the key that it gets. Matching that weakens security, so no named profile implies it.',
  ),
  amfUeIds32Bits: quirk('The neighbour cuts the AMF UE NGAP ID to 32 bits.'),
  gnbIds28Bits: quirk('The neighbour reads every gNB id as 28 bits.'),
  oneAssociation: quirk('The neighbour refuses a second SCTP association.'),
  standardPortOnly: quirk('The neighbour knows us by our address and the source port 38422.'),
  oneSecondPreparation: quirk('The neighbour cancels a handover that is not acknowledged within 1 s.'),
  neverRedials: quirk('The neighbour does not dial again once its association is lost.'),
};

/** A missing switch is off. Stored profiles may lack any of them. */
export type Profile = { readonly [Switch in keyof typeof switches]?: boolean | undefined };

const NAMED = {
  ocudu: {
    ngapSecurityBitmaps: true,
    release18Only: true,
    noReset: true,
    noConfigurationUpdate: true,
    noRetrieval: true,
    bareChoContainer: true,
    amfUeIds32Bits: true,
    oneAssociation: true,
    standardPortOnly: true,
    oneSecondPreparation: true,
  },
  oai: { mandatoryIesOnly: true, gnbIds28Bits: true, neverRedials: true },
} as const satisfies Record<string, Profile>;

const named = oneOf('ocudu', 'oai');
const spelledOut = section({
  base: named
    .optional()
    .describe('A named profile to start from. The switches beside it add to it, or turn its own off.'),
  ...switches,
});

type Written = z.input<typeof named> | z.input<typeof spelledOut>;

/** A name is short for `{ base: name }`. A union of the two forms would hide which switch is at fault. */
function spellOut(written: Written, context: z.RefinementCtx): unknown {
  if (typeof written === 'object') return written;
  if (!named.safeParse(written).success) context.addIssue('must be ocudu, oai, or a mapping of switches');
  return { base: written };
}

function resolve({ base, ...own }: z.output<typeof spelledOut>): Profile {
  const given = Object.fromEntries(Object.entries(own).filter(([, value]) => value !== undefined));
  return { mandatoryIesOnly: false, ngapSecurityBitmaps: false, ...(base && NAMED[base]), ...given };
}

export const profile = z
  .preprocess(spellOut, spelledOut.transform(resolve))
  .describe(
    'How the neighbour departs from the standard: `ocudu`, `oai`, or switches, which may add to a `base` of either name.',
  );
