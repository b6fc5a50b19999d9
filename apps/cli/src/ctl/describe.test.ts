import { fromJson, type JsonValue, toBinary } from '@bufbuild/protobuf';
import { registrationOf } from '@xnplane/host/calls';
import { contract, hostConverter } from '@xnplane/host/contract';
import { descriptors } from '@xnplane/host/descriptors';
import { createApplication, procedures } from '@xnplane/node';
import { expect, it } from 'vitest';
import type { Json } from './command-input.ts';
import { description } from './describe.ts';
import { commandRequest } from './requests.ts';

it('every example is valid, and ctl run reads that of a command as a gRPC client does', async () => {
  const application = createApplication(procedures);
  const faults: string[] = [];
  for (const { kind, name } of contract.definitions) {
    const { message, examples } = await description(name);
    const schema = descriptors().getMessage(message) ?? expect.unreachable(message);
    for (const [form, example] of Object.entries(examples ?? expect.unreachable(name))) {
      const value = hostConverter().decode(message, toBinary(schema, fromJson(schema, example as JsonValue))) as Json;
      const check = application.find('command', name)?.input ?? application.find('question', name)?.answer;
      const { pageToken: _, ...input } = value;
      const [issue] = check?.safeParse(name === 'registerUe' ? registrationOf(value) : input).error?.issues ?? [];
      if (issue) faults.push(`${name} ${form} ${issue.path.join('.')}: ${issue.message}`);
      if (kind !== 'command') continue;
      const request = await commandRequest(name, example as Json);
      expect.soft(request && hostConverter().decode(message, request.bytes), `${name} ${form}`).toEqual(value);
    }
  }
  expect(faults).toEqual([]);
}, 120_000);

it('shows the fields of a question and its answer, and of an XnAP type', async () => {
  const { text, examples } = await description('AdmitHandover');
  expect(text).toContain('request: xnap.HandoverRequest, required');
  expect(text).toContain('rrc_command: bytes, required  // The RRC HandoverCommand.');
  expect(examples?.least).toEqual({ accept: { rrc_command: expect.any(String) } });
  expect(examples?.whole).toMatchObject({ accept: { forwarding: { items: [{ session: 1 }] } } });
  expect((await description('xnap.GUAMI')).examples?.whole).toMatchObject({ plmn_id: '001-01' });
});

it('the shortest example of a registration leaves the algorithms to the node', async () => {
  const { examples } = await description('registerUe');
  expect(examples?.least).toMatchObject({ ue: 'ue1', context: { security: { ncc: 1 } } });
  expect(JSON.stringify(examples?.least)).not.toContain('"algorithms"');
});

it('suggests the name that was meant', async () => {
  await expect(description('handOvr')).rejects.toThrow('Did you mean handOver?');
});
