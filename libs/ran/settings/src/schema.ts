import type { z } from 'zod';
import { cell } from './cells.ts';
import { dualConnectivityKeys } from './dual-connectivity.ts';
import { address, listOf, milliseconds, oneOf, section, whole } from './fields.ts';
import { globalKeys } from './global.ts';
import { mobilityKeys } from './mobility.ts';
import { ng } from './ng.ts';
import { proposals } from './proposals.ts';
import { node, radioProblems, security, trackingAreas } from './radio.ts';
import { xn } from './xn.ts';

export const configSchema = section({
  node: node.describe('Who this node is.'),
  trackingAreas: trackingAreas.describe('The tracking areas that the node serves.'),
  cells: listOf(cell, 0, 16384)
    .default([])
    .describe(
      'The cells that the node serves, in the order in which Xn Setup lists them. `test/lab/real-cell.yaml` uses every key.',
    ),
  security: security.prefault({}).describe('The security that the node offers to UEs.'),
  capacity: section({
    ues: whole(0, 2 ** 31)
      .default(100_000)
      .describe('The most UE contexts.'),
    neighbours: whole(0, 65536)
      .default(4096)
      .describe('The most neighbours. A further Xn Setup is refused with Time To Wait.'),
    measurements: section({
      count: whole(0, 8190).default(256).describe('The most that run at a time.'),
      cellsPerSecond: whole(0, 10_000_000)
        .default(4096)
        .describe('The most cells that they report in a second. Eight beams or slices count as one more cell.'),
    })
      .prefault({})
      .describe('What one neighbour may have the node measure, in Resource Status and Data Collection together.'),
  })
    .prefault({})
    .describe('Beyond these numbers, requests are refused.'),
  userPlane: section({
    address: address
      .default('127.0.0.1')
      .describe('The address in the GTP-U tunnel endpoints that the node allocates.'),
  })
    .prefault({})
    .describe('The user plane.'),
  xn: xn
    .prefault({})
    .describe('The transport of Xn, and the neighbours. See [SCTP](sctp.md) and [other makes](interop.md).'),
  ng: ng.optional().describe("The node's own [NG](ng.md). Without this key, NG is left to the host."),
  proposals: proposals.prefault({}).describe('The [proposals](proposals.md). Each is on once its IE has an id.'),
  timersMs: section({
    relocPrep: milliseconds.default(1000).describe('TXnRELOCprep.'),
    relocOverall: milliseconds
      .default(10_000)
      .describe(
        'TXnRELOCoverall. It also bounds the wait for a UE at the target of an immediate handover or a retrieval, and the wait for the release after HANDOVER SUCCESS.',
      ),
    dcPrep: milliseconds.default(1000).describe('TXnDCprep.'),
    dcOverall: milliseconds.default(2000).describe('TXnDCoverall.'),
    host: milliseconds.default(500).describe('How long the host may take over a decision.'),
    setup: milliseconds
      .default(30_000)
      .describe(
        'How long an association that a neighbour has opened may go without Xn Setup, after any Time To Wait. It is then closed.',
      ),
    response: milliseconds
      .default(5000)
      .describe('How long we wait for the answer to a request for which the standard names no timer.'),
  })
    .prefault({})
    .describe('The timers that several families share, in milliseconds.'),
  ...mobilityKeys,
  ...dualConnectivityKeys,
  ...globalKeys,
  host: oneOf('simulated', 'grpc')
    .default('simulated')
    .describe('Who makes the decisions: the built-in simulation, or an [attached gNB-CU](host-api.md).'),
  partitions: whole(1, 256)
    .default(6)
    .describe(
      'The partitions of each procedure family, and so its most replicas. UE XnAP IDs encode the number, so it cannot change once a cluster is installed.',
    ),
}).superRefine((config, context) => {
  if (context.issues.length > 0) return;
  for (const problem of radioProblems(config)) context.addIssue({ code: 'custom', ...problem });
});

export type Config = z.output<typeof configSchema>;
/** A configuration as it is written, before defaults. */
export type ConfigInput = z.input<typeof configSchema>;
