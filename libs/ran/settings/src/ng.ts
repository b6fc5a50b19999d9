import { dscp, listOf, milliseconds, oneOf, port, section, whole } from './fields.ts';
import { hosts, remoteUdpPort } from './xn.ts';

export const MAX_AMFS = 64;

export const amf = section({
  address: hosts,
  port: port.default(38412).describe('Its SCTP port.'),
  udpPort: remoteUdpPort,
});

/** NG uses the transport, the local addresses and the UDP port of `xn`. */
export const ng = section({
  amfs: listOf(amf, 0, MAX_AMFS).describe('The AMFs to dial. They can change at run time, so the list may be empty.'),
  port: port
    .default(38413)
    .describe("The SCTP port that the node dials from. It differs from an AMF's, so that both can run on one machine."),
  dscp: dscp.optional().describe('The DSCP of the SCTP packets of NG. Without it, `xn.dscp` applies.'),
  streams: whole(2, 1024).default(8).describe('The outbound SCTP streams of an association.'),
  defaultPagingDrx: oneOf('v32', 'v64', 'v128', 'v256')
    .default('v128')
    .describe('The Default Paging DRX of NG Setup, in radio frames.'),
  relocPrepMs: milliseconds.default(2000).describe('TNGRELOCprep.'),
  relocOverallMs: milliseconds.default(10_000).describe('TNGRELOCoverall. A target also waits this long for its UE.'),
  forwardingMs: milliseconds
    .default(2000)
    .describe('How long a target goes on taking forwarded data once the UE has arrived.'),
  firstAnswerMs: milliseconds
    .default(30_000)
    .describe("How long a UE's connection waits for the AMF's answer to INITIAL UE MESSAGE."),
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
