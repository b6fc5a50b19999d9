/** `npx tsx test/cluster/stored-formats/write.ts FILE`, once for each new format. A released snapshot is never written again. */
import { writeFileSync } from 'node:fs';
import { encodeEnvelope } from '@xnplane/contracts';
import { aHandoverRequest, anAcknowledge, anAdditionRequest, aStatusTransfer, Lab, threeSessions } from '@xnplane/lab';
import { type Routed, route } from '@xnplane/signalling';
import { sampleUe } from '@xnplane/simulated-gnb';
import { type MessageName, type Messages, type Pdu, xnap } from '@xnplane/xnap';
import { localRedis } from '../../../tools/cluster/redis.ts';
import { application, config, nodeOn, type Snapshot } from './snapshot.ts';

const redis = await localRedis();
await redis.start();
const { connection, clock, engine, settle } = await nodeOn(redis.address);
const lab = new Lab();
const template = await lab.node(1);
const peer = lab.peer(template);
const link = 'a-1';
let seq = 1;

function pdu<Name extends MessageName>(type: Name, ies: Messages[Name]) {
  const bytes = xnap.encode({ type, ies } as Pdu);
  return { kind: 'pdu', link, protocol: 'xnap', bytes, seq: ++seq, at: clock.now() } as const;
}

async function answer<Name extends MessageName>(type: Name): Promise<Messages[Name]> {
  const found = (await settle()).sent.find((one) => one.type === type);
  if (found === undefined) throw new Error(`the node sent no ${type}`);
  return found.ies as Messages[Name];
}

const command = (name: string, input: object, id: string) =>
  application.addressCommand(engine.topology, name, input, id);

engine.receive({
  kind: 'link-up',
  link,
  protocol: 'xnap',
  dialled: false,
  address: '127.0.0.1',
  port: 1,
  seq,
  at: clock.now(),
});
engine.receive(pdu('XnSetupRequest', peer.configuration()));
await answer('XnSetupResponse');
engine.submit(command('registerUe', sampleUe(config, 'leaves'), 'first'));
engine.submit(command('registerUe', sampleUe(config, 'stays', { cRnti: 17, sessions: threeSessions() }), 'second'));
engine.receive(pdu('HandoverRequest', aHandoverRequest(template)));
const acknowledge = await answer('HandoverRequestAcknowledge');
engine.receive(pdu('SNodeAdditionRequest', anAdditionRequest(template, { mNGRANnodeUEXnAPID: 8 })));
await answer('SNodeAdditionRequestAcknowledge');
engine.submit(command('handOver', { ue: 'leaves', cell: peer.cell() }, 'leaving'));
const request = await answer('HandoverRequest');
await engine.stop();

const { partition, task } = command('getUe', { ue: 'stays' }, 'reading');
const waiting: Routed[] = [
  ...route(engine.topology, pdu('SNStatusTransfer', aStatusTransfer(acknowledge))),
  ...route(engine.topology, pdu('HandoverRequestAcknowledge', anAcknowledge(request))),
  { partition, input: { task, at: clock.now(), once: 'reading' } },
];

async function commandsFor(key: string): Promise<string[]> {
  const client = connection.redis;
  const line = (name: string, words: readonly (string | Buffer | null)[]): string =>
    [name, key, ...words.map((word) => Buffer.from(word ?? '').toString('base64'))].join(' ');
  switch (await client.type(key)) {
    case 'string':
      return [line('SET', [await client.getBuffer(key)])];
    case 'hash':
      return [line('HSET', Object.entries(await client.hgetallBuffer(key)).flat())];
    case 'zset':
      return (await client.zrangebylex(key, '-', '+')).map((member) => line('ZADD', ['0', member]));
    default:
      return (await client.xrangeBuffer(key, '-', '+')).map((entry) => line('XADD', entry.flat()));
  }
}

const keys = (await connection.redis.keys('*')).sort();
const { generation } = connection;
const snapshot: Snapshot = {
  redis: (await Promise.all(keys.map(commandsFor))).flat(),
  kafka: waiting.map(({ partition, input }) => [
    partition,
    Buffer.from(encodeEnvelope({ generation, input })).toString('base64'),
  ]),
};
writeFileSync(process.argv[2] as string, `${JSON.stringify(snapshot, null, 2)}\n`, { flag: 'wx' });
connection.close();
await redis.destroy();
