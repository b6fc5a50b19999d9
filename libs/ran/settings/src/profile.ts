/** How a neighbour departs from the standard: a named profile, switches, or a named profile with switches on top. */
import { z } from 'zod';
import { flag, oneOf, section } from './fields.ts';

const quirk = (description: string): z.ZodOptional<z.ZodBoolean> => flag.optional().describe(description);

const switches = {
  mandatoryIesOnly: quirk(
    'The neighbour drops an Xn Setup, Handover Preparation or SN STATUS TRANSFER message that holds an optional top-level IE, so those IEs are left out.',
  ),
  ngapSecurityBitmaps: quirk('The neighbour writes and reads UE Security Capabilities as NGAP does.'),
  immediateHandoverOnly: quirk(
    'The neighbour drops a HANDOVER REQUEST for a conditional handover, LTM or an IAB node, so a command that needs one is rejected.',
  ),
  release18Only: quirk(
    'The neighbour cannot decode an IE or a value that is later than V18.7, so none is sent, and none of the proposals.',
  ),
  noReset: quirk('The neighbour does not answer Reset, so a Reset releases our side only.'),
  noConfigurationUpdate: quirk('The neighbour does not answer NG-RAN node Configuration Update, so none is sent.'),
  noRetrieval: quirk('The neighbour does not answer Retrieve UE Context, so a retrieval from it is rejected.'),
  bareChoContainer: quirk(
    'In a conditional handover the neighbour expects a bare RRCReconfiguration in place of a HandoverCommand.',
  ),
  underivedKey: quirk(
    'As source the neighbour sends its own K_gNB, and as target it derives once more from the key that it gets. Matching that weakens security, so no named profile implies it.',
  ),
  derivesKeyAsTarget: quirk(
    'The neighbour handles keys as `underivedKey` describes. Without that switch it earns a warning.',
  ),
  listsNoCells: quirk('The neighbour lists no cells in Xn Setup. It earns a warning unless its `cells` are given.'),
  amfUeIds32Bits: quirk(
    'The neighbour cuts the AMF UE NGAP ID to 32 bits. A handover with a larger one earns a warning.',
  ),
  gnbIds28Bits: quirk('The neighbour reads every gNB id as 28 bits. Another `node.idBits` earns a warning.'),
  oneAssociation: quirk(
    'The neighbour refuses a second SCTP association. A second entry for it in `xn.peers` earns a warning.',
  ),
  standardPortOnly: quirk(
    'The neighbour knows us by our address and the source port 38422. Another `xn.port` earns a warning.',
  ),
  oneSecondPreparation: quirk(
    'The neighbour cancels a handover that is not acknowledged within 1 s. A `timersMs.host` that allows more earns a warning.',
  ),
  neverRedials: quirk(
    'The neighbour does not dial again once its association is lost. It earns a warning unless we dial it.',
  ),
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
    derivesKeyAsTarget: true,
    listsNoCells: true,
    amfUeIds32Bits: true,
    oneAssociation: true,
    standardPortOnly: true,
    oneSecondPreparation: true,
  },
  oai: {
    mandatoryIesOnly: true,
    immediateHandoverOnly: true,
    noReset: true,
    noConfigurationUpdate: true,
    noRetrieval: true,
    listsNoCells: true,
    gnbIds28Bits: true,
    neverRedials: true,
  },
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
  const base = String(written).toLowerCase();
  if (!named.safeParse(base).success) context.addIssue('must be ocudu, oai, or a mapping of switches');
  return { base };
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
