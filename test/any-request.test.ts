import { withXnUp } from '@xnplane/lab';
import { xnap } from '@xnplane/xnap';
import { describe, expect, it } from 'vitest';
import { readVectors } from './codec/vectors.ts';

const LONGER_THAN_ANY_TIMER_MS = 3_600_000;

/** 8.3.6.4: for a context that does not exist, this request is ignored. */
const IGNORED = 'SNodeReleaseRequest';

const vectors = readVectors('xnap');
// The vectors have no PRIVATE MESSAGE.
const requests = xnap.messages.filter(({ kind, name }) => kind === 'initiatingMessage' && name !== 'PrivateMessage');

describe('a node with Xn up, given each vector of an initiating message', () => {
  it.each(requests)('$name gets what its class is due, and leaves nothing', async ({ name, procedure }) => {
    const samples = vectors.filter(({ message }) => message.replaceAll('-', '') === name);
    expect(samples).not.toEqual([]);
    for (const [index, { bytes }] of samples.entries()) {
      const { lab, node, peer } = await withXnUp();
      peer.sendBytes(bytes);
      // The lab fails the test here if a handler throws.
      await lab.advance(node.config.timersMs.host);
      const sent: string[] = (await peer.drain()).map(({ type }) => type);
      const answers = sent.filter((type) =>
        [procedure.successfulOutcome, procedure.unsuccessfulOutcome].includes(type),
      );
      if (name === IGNORED) expect(sent).toEqual([]);
      else if (procedure.successfulOutcome && !(answers.length === 0 && sent.includes('ErrorIndication')))
        expect(answers, `the answers to vector ${index}`).toHaveLength(1);
      peer.cut();
      await lab.advance(LONGER_THAN_ANY_TIMER_MS);
      expect(node.records(), `the records after vector ${index}`).toEqual([]);
      await node.expectNothingLeft();
    }
  });
});
