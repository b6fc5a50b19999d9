export { ngHandoverRequest, UPF_ADDRESS, upfTunnel } from './amf-messages.ts';
export { type AmfPeer, SimulatedAmf, type Subscription } from './simulated-amf.ts';
