import { readFileSync } from 'node:fs';
import { fromHex, toPlainJson } from '@xnplane/aper';
import { jsonLine, jsonTree, maskedJson, pduTree, type TreeNode, treeText } from '@xnplane/display';
import { ngap } from '@xnplane/ngap';
import { xnap } from '@xnplane/xnap';
import { expect, it } from 'vitest';

const PROTOCOLS = [xnap.untyped, ngap.untyped];

const maskedLabels = ({ label, masked, value, children = [] }: TreeNode): string[] =>
  masked || value === '(masked)' ? [label] : children.flatMap(maskedLabels);

it.for(PROTOCOLS.map((protocol) => [protocol.schema.protocol, protocol] as const))(
  'masks in the JSON of every %s vector all that the tree masks by type',
  ([name, protocol]) => {
    const vectors = readFileSync(new URL(`../vectors/${name}.jsonl`, import.meta.url), 'utf8')
      .trim()
      .split('\n');
    let secrets = 0;
    for (const line of vectors) {
      const { pdu } = protocol.inspect(fromHex(JSON.parse(line).aper));
      const json = maskedJson(PROTOCOLS, toPlainJson(pdu));
      const shown = (value: unknown): string[] =>
        typeof value === 'object' && value !== null
          ? Object.entries(value).flatMap(([key, member]) => (member === '(masked)' ? [] : [key, ...shown(member)]))
          : [];
      const inTheClear = new Set(shown(json));
      const byType = maskedLabels(pduTree(protocol, pdu));
      secrets += byType.length;
      expect(byType.filter((label) => inTheClear.has(label))).toEqual([]);
    }
    expect(secrets).toBeGreaterThan(10);
  },
);

it("masks the host API's own names, any 32 bytes and what was not decoded, and leaves the rest", () => {
  const plain = { ue: 'ue1', address: { bytes: '7f000001', length: 32 }, rrcContext: '0000' };
  const secret = { key: 'ab', nextHop: { nh: 'ab' }, keys: ['ab'.repeat(32)], ieLayout: [{ id: 9, bytes: 'ab' }] };
  const masked = maskedJson(PROTOCOLS, { ...plain, ...secret });
  expect(masked).toMatchObject(plain);
  expect(JSON.stringify(masked)).not.toContain('ab');
});

it("keeps a peer's text from steering a terminal", () => {
  const json = { name: 'a\u001b[2J\u009b\u202e😀' };
  expect(treeText(jsonTree('done', json))).toBe('done\n  name: a\\u{1b}[2J\\u{9b}\\u{202e}😀');
  expect(jsonLine(json)).toMatch(/^[ -~]+$/);
  expect(JSON.parse(jsonLine(json))).toEqual(json);
});
