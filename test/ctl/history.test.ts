import { loadConfig } from '@xnplane/config';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { scratchFolder } from '../cli.ts';
import { NEIGHBOUR_CELL, Neighbour } from '../cluster/neighbour.ts';
import { type Ended, type RunningNode, start, startLabNode } from '../running-node.ts';

const folder = scratchFolder();
const NAME = 'gnb:001-01:9:22';
let node: RunningNode;
let neighbour: Neighbour;
let sourceId: number;

const ctl = (...args: string[]): Promise<Ended> => start(['ctl', '--api', node.ready.api as string, ...args]).ended;
const lines = ({ stdout }: Ended): unknown[] => stdout.split('\n').flatMap((line) => (line ? JSON.parse(line) : []));
/** Without the times, and with one space between columns. */
const plain = (text: string): string => text.replace(/\d{4}-[\d-]+T[\d:.]+Z/g, 'TIME').replace(/ +/g, ' ');

// One handover comes in. One goes out, and its neighbour says nothing.
beforeAll(async () => {
  node = await startLabNode(folder);
  neighbour = await Neighbour.dial(loadConfig(`${folder}/${node.udpPort}.yaml`));
  neighbour.handOver();
  await neighbour.answered();
  await ctl('add-ue', 'ue1', 'nr:001-01:32769');
  await ctl('handover', 'ue1', NEIGHBOUR_CELL);
  sourceId = (await neighbour.next('HandoverRequest')).sourceNGRANnodeUEXnAPID;
}, 120_000);

afterAll(async () => {
  await neighbour?.close();
  await node?.stop();
});

describe.concurrent('xnplane ctl', { timeout: 180_000 }, () => {
  it('lists a timeout among the failures, with its neighbour and its whole cause', async () => {
    const { stdout, stderr } = await ctl('failures', '--neighbour', NAME, '--procedure', 'handover');
    expect(plain(stdout)).toBe(`TIME PROCEDURE NEIGHBOUR UE IDS RESULT CAUSE
TIME handover-source ${NAME} ue1 ${sourceId}/- timed-out radioNetwork:tXnRELOCprep-expiry
`);
    expect(plain(stderr)).toBe("Since TIME, 1 of the node's 3 procedures have failed.\n");
  });

  it('lists every procedure as JSON, the latest last', async () => {
    expect(lines(await ctl('history', '--json', '--limit', '2'))).toMatchObject([
      { procedure: 'handover', role: 'target', failed: false, peerId: 1, sessions: [{ id: 1, sst: 1 }] },
      {
        role: 'source',
        failed: true,
        at: expect.any(Number),
        messages: [{ direction: 'sent' }, { name: 'HandoverCancel' }],
      },
    ]);
  });

  it("tells a UE's story by its id, and fails for a UE that it does not remember", async () => {
    expect(plain((await ctl('story', '--id', `${sourceId}`)).stdout)).toBe(`UE ue1, with the PDU sessions 1 (sst 1)

handover-source with ${NAME}, our id ${sourceId}
 TIME sent HandoverRequest
 TIME sent HandoverCancel
 TIME timed-out radioNetwork:tXnRELOCprep-expiry
`);
    expect(await ctl('story', '77')).toEqual({
      status: 1,
      stdout: '',
      stderr: 'The node remembers no procedure of the UE 77. For a UE XnAP ID, use --id.\n',
    });
    expect(await ctl('story')).toMatchObject({ status: 2, stderr: expect.stringContaining('handle or --id') });
  });

  it('shows the counters by neighbour, and then the causes', async () => {
    expect(plain((await ctl('counters')).stdout)).toBe(`Since TIME

NEIGHBOUR PROCEDURE STAGE REQUESTED SUCCESSFUL FAILED UNDER WAY
${NAME} handover preparation 1 0 1 0
${NAME} handover resource-allocation 1 1 0 0

NEIGHBOUR PROCEDURE STAGE FAILED RESULT CAUSE
${NAME} handover preparation 1 timed-out radioNetwork:tXnRELOCprep-expiry
`);
  });
});
