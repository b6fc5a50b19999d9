import grpc from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';

const { HostService } = grpc.loadPackageDefinition(loadSync('proto/xnplane/host/v1/host.proto')).xnplane.host.v1;
const node = new HostService(process.argv[2] ?? '127.0.0.1:50051', grpc.credentials.createInsecure());
const report = (error) => error && console.error(error.message);

const events = node.Attach({});
events.once('data', () => console.log('attached'));
events.on('error', report);
events.on('data', ({ question, indication }) => {
  if (question?.name === 'admitHandover') {
    const { ue, context } = JSON.parse(question.json);
    console.log(`admitting ${ue} with ${context.sessions.length} session(s)`);
    // A real host builds this RRC HandoverCommand for the UE.
    node.Decide({ questionId: question.id, json: JSON.stringify({ admit: true, rrcCommand: '001000' }) }, report);
  }
  if (indication?.name === 'statusTransferred') {
    // A real host waits for the UE's RRCReconfigurationComplete.
    const { ue } = JSON.parse(indication.json);
    node.Run({ command: 'reportArrival', json: JSON.stringify({ ue }) }, report);
  }
  if (indication?.name === 'handoverEnded') {
    const { ue, role, outcome } = JSON.parse(indication.json);
    console.log(`${ue} as ${role}: ${outcome.result}`);
  }
});
