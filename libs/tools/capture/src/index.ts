export { Associations, type End } from './associations.ts';
export { pduLength } from './binary-pdus.ts';
export type { Endpoint, Finding, FoundPdu, IsPdu } from './findings.ts';
export { JunkLimit } from './junk-limit.ts';
export { PcapWriter, type SctpMessage } from './pcap-writer.ts';
export { readHex, readLines, readPdus } from './read-pdus.ts';
