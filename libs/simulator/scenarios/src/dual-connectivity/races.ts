import { setTimeout as pause } from 'node:timers/promises';
import { toPlainJson } from '@xnplane/aper';
import {
  getDualConnectivity,
  releaseSecondary,
  requireSecondaryChange,
  requireSecondaryModification,
  secondaryChanged,
  secondaryEnded,
} from '@xnplane/dual-connectivity';
import { isSuccess } from '@xnplane/engine';
import { handOver, handoverEnded } from '@xnplane/mobility';
import type { UeId } from '@xnplane/ran';
import type { Actor } from '../actor.ts';
import { type Scenario, scenario } from '../scenario.ts';
import { addTo, check, EMPTY_CONFIG, PATIENT } from './dual-ue.ts';

/** A context that is kept by mistake must outlast the search for leaks. */
const NODE = { ...PATIENT, dualConnectivity: { ...PATIENT.dualConnectivity, releaseGuardMs: 60_000 } } as const;

/** How the secondary's procedure ends if it meets the handover, or finds that the master is leaving. */
const LOST = ['refused', 'interrupted', 'rejected'];

/** How far the secondary is ahead: not at all, by about one message, or until it has the master's answer. */
const LEADS: readonly ((asking: Promise<unknown>) => unknown)[] = [() => {}, () => pause(5), (asking) => asking];

/** What master and secondary both know of a UE. Xn does not carry the SCG bearers of SN-terminated sessions. */
async function sharedView(node: Actor, ue: UeId, other: Actor): Promise<string> {
  const { standing, configuration } = await node.expect(
    'done',
    node.run(getDualConnectivity, { ue, neighbour: other.name }),
  );
  const { key, drbIds, psCell, sessions } = configuration;
  const parts = sessions.map(({ session, terminated, flows, drbs }) => [
    session,
    terminated,
    flows.map(({ qfi }) => qfi),
    drbs.filter(({ bearer }) => bearer !== 'scg').map(({ drb, bearer }) => [drb, bearer]),
  ]);
  return JSON.stringify(toPlainJson([standing, key, drbIds, psCell, parts]));
}

export const raceScenarios: readonly Scenario[] = [
  scenario({
    name: 'dc-handover-race',
    summary: 'M hands six UEs to N, while their secondary S asks for a modification, or for a change to T',
    nodes: { M: NODE, N: NODE, S: NODE, T: NODE },
    links: [
      ['M', 'N'],
      ['M', 'S'],
      ['M', 'T'],
      ['N', 'S'],
    ],
    async play({ M, N, S, T }) {
      const requests = {
        modified: (ue: UeId) => S.run(requireSecondaryModification, { ue, neighbour: M.name, moreDrbIds: 1 }),
        changed: (ue: UeId) =>
          S.run(requireSecondaryChange, {
            ue,
            neighbour: M.name,
            targets: [{ node: T.name }],
            rrcConfig: EMPTY_CONFIG,
          }),
      };
      const races: { ue: UeId; atS: UeId; won: keyof typeof requests; lead: (typeof LEADS)[number] }[] = [];
      for (const won of ['modified', 'changed'] as const) {
        for (const lead of LEADS) {
          const ue = await M.addUe(`ue${races.length + 1}`);
          races.push({ ue, atS: await addTo(M, ue, S), won, lead });
        }
      }

      await Promise.all(
        races.map(async ({ ue, atS, won, lead }) => {
          const asking = requests[won](atS);
          await lead(asking);
          await M.expect('completed', M.run(handOver, { ue, cell: N.cell() }));
          const { result } = await asking;
          check([won, ...LOST].includes(result), `the secondary's procedure for ${ue} does not end ${result}`);
          await M.hear(secondaryEnded, (ended) => ended.ue === ue && ended.neighbour === S.name);
          await S.hear(secondaryEnded, (ended) => ended.ue === atS && ended.neighbour === M.name);
        }),
      );

      // A UE that had left S by the time of the request comes to N without a secondary.
      const atN: UeId[] = [];
      for (const _ of races) {
        const { ue } = await N.hear(handoverEnded, ({ outcome }) => outcome.result === 'completed');
        if (isSuccess((await N.run(getDualConnectivity, { ue })).result)) atN.push(ue);
      }
      check(atN.length >= races.length / 2, 'a modification does not cost a UE its secondary');
      const [ofN, ofS]: [string[], string[]] = [[], []];
      for (const ue of atN) {
        await N.hear(secondaryChanged, (changed) => changed.ue === ue && changed.configuration.serving);
        ofN.push(await sharedView(N, ue, S));
        const there = await S.hear(
          secondaryChanged,
          ({ neighbour, configuration }) => neighbour === N.name && configuration.serving,
        );
        ofS.push(await sharedView(S, there.ue, N));
      }
      check(`${ofN.sort()}` === `${ofS.sort()}`, 'the new master and the secondary agree on keys, ids and bearers');
      await Promise.all(atN.map((ue) => N.expect('released', N.run(releaseSecondary, { ue }))));
    },
  }),
];
