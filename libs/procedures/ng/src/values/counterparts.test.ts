import { readFileSync } from 'node:fs';
import { fromHex } from '@xnplane/aper';
import { type HandoverRequest, ngap } from '@xnplane/ngap';
import { describe, expect, it } from 'vitest';
import { ngapCause, xnapCause } from './causes.ts';
import { toNgap, toXnap } from './counterparts.ts';

const requests = readFileSync('test/vectors/ngap.jsonl', 'utf8')
  .trim()
  .split('\n')
  .map((line) => ngap.decode(fromHex(JSON.parse(line).aper)))
  .flatMap((pdu) => (pdu.type === 'HandoverRequest' ? [pdu.ies as HandoverRequest] : []));

describe('the counterparts of NGAP values', () => {
  it('keep the whole of a restriction list and of QoS parameters', () => {
    const [MRL, QOS] = ['MobilityRestrictionList', 'QosFlowLevelQosParameters'] as const;
    const lists = requests.flatMap((request) => request.mobilityRestrictionList ?? []);
    const flows = requests
      .flatMap((request) => request.pduSessionResourceSetupListHOReq)
      .flatMap((item) =>
        item.handoverRequestTransfer.qosFlowSetupRequestList.map((flow) => flow.qosFlowLevelQosParameters),
      );
    expect(Math.min(lists.length, flows.length)).toBeGreaterThan(0);
    for (const list of lists) expect(toNgap(MRL, MRL, toXnap(MRL, MRL, list))).toEqual(list);
    // XnAP has no value to stop QoS monitoring. There the request is absent.
    for (const qos of flows.filter(({ qosMonitoringRequest }) => qosMonitoringRequest !== 'stop'))
      expect(toNgap('QoSFlowLevelQoSParameters', QOS, toXnap(QOS, 'QoSFlowLevelQoSParameters', qos))).toEqual(qos);
  });

  it('keep a trace', () => {
    const traces = requests.flatMap((request) => request.traceActivation ?? []);
    expect(traces.length).toBeGreaterThan(0);
    for (const trace of traces) {
      const converted = toXnap('TraceActivation', 'TraceActivation', trace);
      expect(converted).toMatchObject({
        ngRanTraceID: trace.ngranTraceID,
        traceCollAddress: trace.traceCollectionEntityIPAddress,
      });
      expect(converted?.mdtConfiguration?.mdtConfigurationNR === undefined).toBe(
        trace.mdtConfiguration?.mdtConfigNR === undefined,
      );
    }
  });

  it('make a cause that the other protocol lacks unspecified', () => {
    expect(ngapCause({ radioNetwork: 'tXnRELOCoverall-expiry' })).toEqual({ radioNetwork: 'txnrelocoverall-expiry' });
    expect(ngapCause({ radioNetwork: 'pDCP-Overload' })).toEqual({ radioNetwork: 'unspecified' });
    expect(xnapCause({ nas: 'deregister' })).toEqual({ misc: 'unspecified' });
  });
});
