import { fromJson, type JsonValue, toBinary } from '@bufbuild/protobuf';
import { contract, hostConverter } from '@xnplane/host/contract';
import { descriptors } from '@xnplane/host/descriptors';
import { expect, it } from 'vitest';
import { description } from './describe.ts';

it("every example is protobuf's JSON of its message, in forms that the node reads", () => {
  for (const { name } of contract.definitions) {
    const { message, example } = description(name);
    const schema = descriptors().getMessage(message) ?? expect.unreachable(message);
    expect(
      () => hostConverter().decode(message, toBinary(schema, fromJson(schema, example as JsonValue))),
      name,
    ).not.toThrow();
  }
});

it('shows the fields of a question and its answer, and of an XnAP type', () => {
  const { text } = description('AdmitHandover');
  expect(text).toContain('request: xnap.HandoverRequest, required');
  expect(text).toContain('rrc_command: bytes, required  // The RRC HandoverCommand.');
  expect(description('xnap.GUAMI').example).toMatchObject({ plmn_id: '001-01' });
});

it('says of a command that ctl run takes another form', () => {
  expect(description('handOver').text).toContain('xnplane ctl run takes the JSON of version 1 instead');
  expect(description('listUes').text).not.toContain('ctl run');
});

it('suggests the name that was meant', () => {
  expect(() => description('handOvr')).toThrow('Did you mean handOver?');
});
