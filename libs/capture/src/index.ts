export { PcapWriter, type SctpMessage } from './pcap-writer.ts';
