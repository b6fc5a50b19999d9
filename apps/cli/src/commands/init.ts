import { writeFileSync } from 'node:fs';
import { fileError, UsageError } from '../usage-error.ts';

const CONFIGURATION = `# One gNB for xnplane. It runs as it stands, on this machine only and without privileges:
#   xnplane node --config FILE
# "xnplane check --config FILE" reads a changed file and starts nothing.

node:
  type: gnb # or ng-enb
  plmn: "001-01" # MCC-MNC
  id: 1 # no neighbour may have the same
  idBits: 22 # the width of the id: 22 to 32 for a gNB
  amfRegions: [2] # a UE is admitted if its AMF is in one of these

trackingAreas:
  - tac: 1
    slices: # a PDU session of any other slice is refused
      - { sst: 1 }
      - { sst: 2, sd: "000001" }

# A cell's identity is the node's id and then its own, so this one is nr:001-01:16385.
cells:
  - id: 1
    pci: 1
    tac: 1
    band: 78
    arfcn: 632628 # Point A
    ssbArfcn: 633696 # the SSB, to which the key of a handover is bound
    duplex: tdd
    scsKhz: 30
    prbs: 106

security: # the allowed algorithms, best first
  ciphering: [nea2, nea1, nea0]
  integrity: [nia2, nia1]

capacity:
  ues: 100000 # beyond these, requests are refused

userPlane:
  address: 127.0.0.1 # offered in GTP-U tunnel endpoints

xn:
  # udp is SCTP over UDP (RFC 6951), which works anywhere. A real gNB speaks plain SCTP: choose auto for it.
  transport: udp
  listen: [127.0.0.1] # several addresses make the node multi-homed
  port: 38422
  udpPort: 9899
  accept: [127.0.0.0/8] # who may connect, besides the peers
  # The neighbours to dial. For one of another make, add "profile: ocudu" or "profile: oai".
  peers: []
  # peers:
  #   - { address: 127.0.0.2, port: 38422, udpPort: 9900 }

# With an AMF, the node switches the path itself after a handover.
# ng:
#   amfs:
#     - { address: 127.0.0.5, port: 38412 }

timersMs:
  relocPrep: 1000 # TXnRELOCprep
  relocOverall: 10000 # TXnRELOCoverall
  dcPrep: 1000 # TXnDCprep
  dcOverall: 2000 # TXnDCoverall

# simulated decides from this file. With grpc, a gNB-CU attaches to the host API and decides.
host: simulated
`;

export function init(file: string, options: { force?: boolean }): void {
  if (file === '-') {
    process.stdout.write(CONFIGURATION);
    return;
  }
  try {
    writeFileSync(file, CONFIGURATION, { flag: options.force ? 'w' : 'wx' });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw fileError(file, 'written', error);
    throw new UsageError(`${file}: exists, and is left as it is. --force overwrites it.`);
  }
  console.log(
    `Wrote ${file}. Start the node with:\n  xnplane node --config ${/^[\w./-]+$/.test(file) ? file : JSON.stringify(file)}`,
  );
}
