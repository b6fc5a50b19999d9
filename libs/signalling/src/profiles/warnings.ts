/** What a profile cannot cover, and the operator must see to. */
import { indication, type Step, type TnlAssociationId } from '@xnplane/engine';
import type { Config, Profile } from '@xnplane/settings';
import { operationalLinks } from '../links.ts';

export interface ProfileWarning {
  readonly code:
    | 'underived-key'
    | 'keys-differ'
    | 'node-id-width'
    | 'source-port'
    | 'host-timer'
    | 'no-cells'
    | 'must-dial'
    | 'second-association'
    | 'profile-by-name-only'
    | 'amf-ue-id-width'
    | 'message-withheld';
  /** For people. It holds nothing that came from the neighbour or names a UE. */
  readonly text: string;
}

/** `neighbour` is absent for a peer whose name is not known yet. */
export const profileWarning = indication<ProfileWarning & { readonly neighbour: string | undefined }>('profileWarning');

const XN_PORT = 38422;

type Peer = Config['xn']['peers'][number];

/** `cells` counts the neighbour's cells that we know of. It is absent where that cannot be said yet. */
function* warningsOf({ node, xn, timersMs }: Config, profile: Profile, cells?: number): Generator<ProfileWarning> {
  if (profile.underivedKey)
    yield {
      code: 'underived-key',
      text: "underivedKey is on: a handover shows the neighbour the source cell's key, which weakens security",
    };
  else if (profile.derivesKeyAsTarget)
    yield {
      code: 'keys-differ',
      text: "the neighbour derives handover keys at the wrong end, so a real UE's key will not match unless underivedKey is on",
    };
  if (profile.gnbIds28Bits && node.idBits !== 28)
    yield {
      code: 'node-id-width',
      text: `the neighbour reads every gNB id as 28 bits, so it takes our ${node.idBits}-bit id ${node.id} for ${Math.floor(node.id * 2 ** (28 - node.idBits))}; set node.idBits to 28`,
    };
  if (profile.standardPortOnly && xn.port !== XN_PORT)
    yield {
      code: 'source-port',
      text: `the neighbour knows us by the port ${XN_PORT} only, but xn.port is ${xn.port}`,
    };
  if (profile.oneSecondPreparation && timersMs.host >= 1000)
    yield {
      code: 'host-timer',
      text: `the neighbour cancels a handover after 1000 ms, but timersMs.host gives the host ${timersMs.host} ms`,
    };
  if (profile.listsNoCells && cells === 0)
    yield {
      code: 'no-cells',
      text: 'the neighbour lists no cells, so we cannot hand over to it until xn.neighbours or setNeighbour gives its cells',
    };
  if (profile.neverRedials && !xn.peers.some((peer) => peer.profile?.neverRedials ?? !peer.profile))
    yield {
      code: 'must-dial',
      text: 'the neighbour never dials a second time, so a lost association stays lost unless it is one of the peers that we dial',
    };
}

/** The warnings that a configuration earns as it stands, each with the entry that it is about. */
export function profileWarningsOf(config: Config): (ProfileWarning & { neighbour?: string; peer?: string })[] {
  const { neighbours, peers } = config.xn;
  const somePeerIsPlain = peers.some(({ profile }) => !profile);
  const anyCells = neighbours.some(({ cells }) => cells?.length);
  return [
    ...neighbours.flatMap(({ name, profile, cells }) => {
      if (!profile) return [];
      const warnings = [...warningsOf(config, profile, cells?.length ?? 0)];
      if (profile.mandatoryIesOnly && somePeerIsPlain && !peers.some((peer) => peer.profile?.mandatoryIesOnly))
        warnings.push(BY_NAME_ONLY);
      return warnings.map((warning) => ({ neighbour: name, ...warning }));
    }),
    ...peers.flatMap((peer) => {
      if (!peer.profile) return [];
      const warnings = [...warningsOf(config, peer.profile, anyCells ? undefined : 0)];
      if (peer.profile.oneAssociation && peers.some((other) => other !== peer && shareAddress(peer, other)))
        warnings.push(SECOND_ASSOCIATION);
      return warnings.map((warning) => ({ peer: addressesOf(peer).join(' '), ...warning }));
    }),
  ];
}

const BY_NAME_ONLY: ProfileWarning = {
  code: 'profile-by-name-only',
  text: 'if we dial this neighbour, its name is not known when we send XN SETUP REQUEST, so Xn Setup may need a second try; give its entry in xn.peers the profile too',
};

const SECOND_ASSOCIATION: ProfileWarning = {
  code: 'second-association',
  text: 'the neighbour refuses a second association, but xn.peers has its address twice',
};

const addressesOf = ({ address }: Peer): string[] => [address].flat();

function shareAddress(one: Peer, other: Peer): boolean {
  return addressesOf(one).some((address) => addressesOf(other).includes(address));
}

/** Call it when a profile is set at run time, and when Xn Setup puts one into effect. */
export function warnOfProfile(
  step: Step,
  neighbour: string | undefined,
  profile: Profile | undefined,
  cells?: number,
): void {
  if (profile === undefined) return;
  for (const warning of warningsOf(step.config, profile, cells)) step.tell(profileWarning, { neighbour, ...warning });
}

export function warnOn(step: Step, link: TnlAssociationId, warning: ProfileWarning): void {
  step.tell(profileWarning, { neighbour: step.get(operationalLinks, link)?.neighbour, ...warning });
}
