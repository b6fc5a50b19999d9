import { listOf, milliseconds, oneOf, port, section, whole } from './fields.ts';
import { addresses } from './xn.ts';

/** NG uses the transport, the local addresses and the UDP port of `xn`. */
export const ng = section({
  amfs: listOf(section({ address: addresses, port: port.default(38412), udpPort: port.default(9899) }), 1, 64),
  /** The SCTP port that the node dials from. It differs from an AMF's, so that both can run on one machine. */
  port: port.default(38413),
  streams: whole(2, 1024).default(8),
  defaultPagingDrx: oneOf('v32', 'v64', 'v128', 'v256').default('v128'),
  /** TNGRELOCprep and TNGRELOCoverall. */
  relocPrepMs: milliseconds.default(2000),
  relocOverallMs: milliseconds.default(10_000),
  /** How long a target goes on taking forwarded data once the UE has arrived. */
  forwardingMs: milliseconds.default(2000),
  /** How long a connection waits for the AMF's answer to INITIAL UE MESSAGE. */
  firstAnswerMs: milliseconds.default(30_000),
  ranStatusMs: milliseconds
    .default(1000)
    .describe(
      'How long the target of an NG handover waits for the RAN status before it tells the host that none has come. The simulated host then takes the UE as arrived.',
    ),
  guamiRemovalMs: milliseconds
    .default(10_000)
    .describe(
      'How long an AMF that withdraws a GUAMI with the timer approach still gets its UEs, where no other AMF can take them.',
    ),
});
