import { toHex } from '@xnplane/aper';
import { pduTree, type TreeNode, treeText } from '@xnplane/display';
import { describe, expect, it } from 'vitest';
import { PROTOCOLS, readVectors } from '../codec/vectors.ts';
import { withTshark } from '../tshark.ts';
import { HANDOVER, sh, text2pcap } from './samples.ts';

const { xnap, ngap } = PROTOCOLS;
const flat = (node: TreeNode): TreeNode[] => [node, ...(node.children ?? []).flatMap(flat)];
const textOf = (bytes: Uint8Array): string => treeText(pduTree(xnap, xnap.inspect(bytes).pdu));

describe('the tree of a PDU', () => {
  it.each([
    'nr: nr:001-01:32769 (0x000008001)',
    'servingPLMN: 001-01',
    'tnlAddress: 127.0.0.8',
    'gtpTeid: 4097 (0x00001001)',
    'nrEncyptionAlgorithms: nea0 nea1 nea2 nea3 (0x7000)',
  ])('spells out %s', (line) => expect(textOf(HANDOVER)).toContain(` ${line}\n`));

  it.runIf(withTshark)('9.2.2.4 reads a three-digit MNC as tshark does', () => {
    const bytes = Buffer.from(toHex(HANDOVER).replaceAll('00f110', '134001'), 'hex');
    expect(textOf(bytes)).toContain('servingPLMN: 310-410');
    expect(sh('tshark -r - -V', text2pcap('-S 1,2,61', [bytes])).toString()).toMatch(
      /\(MCC\).*\(310\)\n.*\(MNC\).*\(410\)/,
    );
  });

  it.each([
    ['xnap', ['keyNGRANStar', 'sNgRANnodeSecurityKey', 'maskedIMEISV', 'indexLength10']],
    ['ngap', ['nextHopNH', 'maskedIMEISV', 'sourceToTargetTransparentContainer']],
  ] as const)('is plain data for every %s vector, and holds no secret', (name, secrets) => {
    const protocol = PROTOCOLS[name];
    const masked = new Set<string>();
    for (const { bytes } of readVectors(name)) {
      const { pdu } = protocol.inspect(bytes);
      const tree = pduTree(protocol, pdu);
      const json = JSON.stringify(tree);
      expect(JSON.parse(json)).toEqual(tree);
      expect(json).not.toMatch(/undefined|NaN|\[object/);
      const shown = flat(pduTree(protocol, pdu, { showSecrets: true }));
      for (const [index, node] of flat(tree).entries()) {
        if (/securityKey$|^key|IMEI|nextHopNH/i.test(node.label)) expect(node.masked).toBe(true);
        if (!node.masked) continue;
        masked.add(node.label);
        expect(node).toEqual({ label: shown[index]?.label, masked: true });
        expect(shown[index]?.value).toBeDefined();
      }
    }
    expect([...masked]).toEqual(expect.arrayContaining([...secrets]));
  });

  it('masks bytes that were not decoded, such as a key under an unknown id', () => {
    const key = /keyNGRANStar: (\w+)/.exec(
      treeText(pduTree(xnap, xnap.inspect(HANDOVER).pdu, { showSecrets: true })),
    )?.[1];
    const unknownIe = Buffer.from(toHex(HANDOVER).replace('005300', '7f5300'), 'hex');
    const unknownProcedure = Buffer.from(HANDOVER).fill(250, 1, 2);
    for (const bytes of [unknownIe, unknownProcedure]) {
      expect(textOf(bytes)).toMatch(/, \d+ bytes: \(masked\)/);
      expect(textOf(bytes)).not.toContain(key);
      expect(treeText(pduTree(xnap, xnap.inspect(bytes).pdu, { showSecrets: true }))).toContain(key);
    }
  });

  it('masks the 5G-TMSI and NAS messages of NGAP', () => {
    const ies = { nasPDU: Uint8Array.of(0x7e), fiveGSTMSI: { amfSetID: 1, amfPointer: 0, fiveGTMSI: 12345 } };
    const nodes = flat(pduTree(ngap, { type: 'InitialUEMessage', ies }));
    expect(nodes.filter((node) => node.masked).map((node) => node.label)).toEqual(['nasPDU', 'fiveGTMSI']);
  });

  it("keeps a peer's text from steering the terminal", () => {
    const ies = { extendedRANNodeName: { ranNodeNameUTF8String: 'a\x1b[2J\n\x9b\u202eb' } };
    expect(treeText(pduTree(ngap, { type: 'NGSetupRequest', ies }))).toContain('"a\\u001b[2J\\n\\u{9b}\\u{202e}b"');
  });
});
