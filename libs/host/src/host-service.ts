import { status } from '@grpc/grpc-js';
import { host } from '@xnplane/contracts';
import { secondaryUes } from '@xnplane/dual-connectivity';
import type { Verdict } from '@xnplane/engine';
import { GrpcServer, offer, RpcError, unary } from '@xnplane/grpc';
import { handOver } from '@xnplane/mobility';
import { neighbourCells, neighbours, ownNodeName, registerUe, releaseUe, ues } from '@xnplane/ran';
import type { Address, GrpcSettings } from '@xnplane/settings';
import { attach } from './attachment.ts';
import type { Backend } from './backend.ts';
import { Commands } from './commands.ts';
import { fromJson, outcomeMessage } from './json.ts';
import { cellMessage, neighbourMessage, page, secondaryUeMessage, ueMessage } from './listings.ts';
import { registration } from './registration.ts';
import { Streams } from './streams.ts';
import { traced } from './traced.ts';
import { addHealth, HEALTH } from './v2/health.ts';
import { addHostService } from './v2/host-service.ts';
import { addReflection } from './v2/reflection.ts';
import { watchPdus } from './watch.ts';

/** How long the commands under way may take to end at shutdown. */
const GRACE_MS = 3000;

const SERVICES = ['xnplane.host.v1.HostService', 'xnplane.host.v2.HostService', HEALTH];

const VERDICTS: Readonly<Record<Verdict, host.Verdict>> = {
  accepted: host.Verdict.VERDICT_ACCEPTED,
  late: host.Verdict.VERDICT_LATE,
  'already-answered': host.Verdict.VERDICT_ALREADY_ANSWERED,
};

/** The gRPC API of a gNB-CU (proto/xnplane/host), in both its versions. */
export class HostApi {
  readonly grpc: GrpcServer;
  readonly commands: Commands;
  private readonly streams = new Streams();

  constructor(backend: Backend, settings: GrpcSettings) {
    this.grpc = new GrpcServer(settings);
    this.commands = new Commands(backend);
    this.grpc.server.addService(host.HostServiceService, this.handlers(backend));
    addHostService(this.grpc.server, backend, this.commands, this.streams);
    addHealth(this.grpc.server, SERVICES, this.streams);
    addReflection(this.grpc.server, SERVICES);
  }

  listen(defaultPort: number): Promise<Address> {
    return this.grpc.listen(defaultPort);
  }

  /** Ends the streams first, so that hosts attach to another replica while this one finishes its commands. */
  async close(): Promise<void> {
    const closed = this.grpc.close(GRACE_MS);
    this.streams.endAll();
    await closed;
  }

  private handlers(backend: Backend): host.HostServiceServer {
    const { commands } = this;
    return {
      attach: (call) => this.streams.serve(call, (signal) => attach(backend, call, signal)),
      decide: traced(async ({ questionId, json, wantVerdict }, gone, span) => {
        if (wantVerdict) return { verdict: VERDICTS[await commands.judge(questionId, fromJson(json), gone, span)] };
        await commands.decide(questionId, fromJson(json), span);
        return {};
      }),
      run: traced(async ({ command, json, requestId }, gone, span) => ({
        outcome: outcomeMessage(await commands.run(command, fromJson(json), requestId, gone, span)),
      })),
      registerUe: traced(async (request, gone, span) => {
        requireDone(
          await commands.run(
            registerUe.name,
            { ...registration(request), ...fromJson(request.json) },
            request.requestId,
            gone,
            span,
          ),
        );
        return {};
      }),
      releaseUe: traced(async ({ ue, requestId }, gone, span) => {
        requireDone(await commands.run(releaseUe.name, { ue }, requestId, gone, span));
        return {};
      }),
      handOver: traced(async ({ ue, cell, rrcContext, json, requestId }, gone, span) => {
        const input = { ue, cell, ...(rrcContext && { rrcContext }), ...fromJson(json) };
        return { outcome: outcomeMessage(await commands.run(handOver.name, input, requestId, gone, span)) };
      }),
      listNeighbours: unary(async (request) => {
        const { values, nextPageToken } = await page(backend, neighbours, request);
        return { neighbours: values.map(neighbourMessage), nextPageToken };
      }),
      listPeers: unary(async () => ({ peers: await backend.peers() })),
      listCells: unary(async (request) => {
        const { values, nextPageToken } = await page(backend, neighbourCells, request);
        return { cells: values.map(cellMessage), nextPageToken };
      }),
      listUes: unary(async (request) => {
        const { values, nextPageToken } = await page(backend, ues, request);
        return { ues: values.map(ueMessage), nextPageToken };
      }),
      listSecondaryUes: unary(async (request) => {
        const { values, nextPageToken } = await page(backend, secondaryUes, request);
        return { ues: values.map(secondaryUeMessage), nextPageToken };
      }),
      getStatus: unary(async () => ({
        node: ownNodeName(backend.config),
        counters: await backend.store.totals(),
        commands: backend.application
          .all('command')
          .map(({ name }) => name)
          .sort(),
      })),
      watchMessages: (call) =>
        this.streams.serve(call, (signal) => watchPdus(backend, signal, (pdu) => offer(call, pdu, pdu.aper.length))),
    };
  }
}

/** These responses have no outcome, so anything short of success must be an error. */
function requireDone({ result }: { readonly result: string }): void {
  if (result !== 'done') throw new RpcError(status.ABORTED, `the command ended with ${result}`);
}
