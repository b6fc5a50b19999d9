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
  node,
  trackingAreas,
  cells: listOf(cell, 0, 16384).default([]),
  security: security.prefault({}),
  capacity: section({
    ues: whole(0, 2 ** 31).default(100_000),
    neighbours: whole(0, 65536).default(4096),
  }).prefault({}),
  userPlane: section({ address: address.default('127.0.0.1') }).prefault({}),
  xn: xn.prefault({}),
  /** NG is off without it. */
  ng: ng.optional(),
  proposals: proposals.prefault({}),
  timersMs: section({
    relocPrep: milliseconds.default(1000),
    relocOverall: milliseconds.default(10_000),
    dcPrep: milliseconds.default(1000),
    dcOverall: milliseconds.default(2000),
    /** How long the host may take over a decision. */
    host: milliseconds.default(500),
    /** How long we wait for the answer to a request for which the standard names no timer. */
    response: milliseconds.default(5000),
  }).prefault({}),
  ...mobilityKeys,
  ...dualConnectivityKeys,
  ...globalKeys,
  host: oneOf('simulated', 'grpc').default('simulated'),
  /** Of each procedure family. UE XnAP IDs encode it, so it cannot change while the store holds UEs. */
  partitions: whole(1, 256).default(6),
}).superRefine((config, context) => {
  if (context.issues.length > 0) return;
  for (const problem of radioProblems(config)) context.addIssue({ code: 'custom', ...problem });
});

export type Config = z.output<typeof configSchema>;
/** A configuration as it is written, before defaults. */
export type ConfigInput = z.input<typeof configSchema>;
