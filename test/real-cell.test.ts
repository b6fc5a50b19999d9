import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { PcapWriter } from '@xnplane/capture';
import { loadConfig } from '@xnplane/config';
import { Lab } from '@xnplane/lab';
import { xnap } from '@xnplane/xnap';
import { expect, it, onTestFinished } from 'vitest';
import { FAULTY, tshark, withTshark } from './tshark.ts';

it.runIf(withTshark)('tshark reads in Xn Setup what the file says of a cell', async () => {
  const lab = new Lab();
  const node = await lab.node(2, loadConfig(fileURLToPath(new URL('lab/real-cell.yaml', import.meta.url))));
  const bytes = xnap.encode({ type: 'XnSetupRequest', ies: await lab.peer(node, 9, 'node').expect('XnSetupRequest') });
  const folder = mkdtempSync(join(tmpdir(), 'xnplane-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, 'setup.pcap');
  const writer = new PcapWriter(file);
  const end = { address: '127.0.0.1', port: 38422 };
  writer.write({ time: 0, from: end, to: end, stream: 0, ppid: 61, bytes });
  writer.close();

  const fields = {
    'xnap.nrARFCN': '626748,626748',
    'nr-rrc.carrierFreq': '627264,627360',
    'xnap.ranac': '5',
    'xnap.sulFrequencyInfo': '342000',
    'xnap.sulBandItem': '80',
    'xnap.cag_Identifier': '00000011,00000011',
    'xnap.earfcn': '1300',
    'xnap.CSI_RSTransmissionIndication': '0',
  };
  expect(tshark(file, 'xnap', Object.keys(fields))).toEqual([Object.values(fields)]);
  expect(tshark(file, FAULTY, ['frame.number'])).toEqual([]);
});
