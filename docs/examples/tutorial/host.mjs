import grpc from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';

const protos = loadSync('xnplane/host/v2/host.proto', { includeDirs: ['proto'], keepCase: true, enums: String });
const { HostService } = grpc.loadPackageDefinition(protos).xnplane.host.v2;
const node = new HostService(process.argv[2] ?? '127.0.0.1:50051', grpc.credentials.createInsecure());
const report = (error) => error && console.error(error.message);

function hear({ question, indication }) {
  if (question?.admit_handover) {
    const { ue, context } = question.admit_handover;
    console.log(`admitting ${ue} with ${context.sessions.length} session(s)`);
    // A real host builds this RRC HandoverCommand for the UE.
    const decision = { accept: { rrc_command: Buffer.from('001000', 'hex') } };
    node.Decide({ answer: { question_id: question.id, admit_handover: decision } }, report);
  }
  if (indication?.status_transferred) {
    // A real host waits for the UE's RRCReconfigurationComplete.
    node.ReportArrival({ ue: indication.status_transferred.ue }, report);
  }
  if (indication?.handover_ended) {
    const { ue, outcome } = indication.handover_ended;
    console.log(`${ue}: ${outcome.result}`);
  }
}

const stream = node.Attach();
stream.once('data', () => console.log('attached'));
stream.on('data', ({ events = [] }) => events.forEach(hear));
stream.on('error', report);
stream.write({});
