import { withXnUp } from '@xnplane/lab';
import { describe, expect, it } from 'vitest';

const ieLayout = [{ id: 60_000, criticality: 'reject', bytes: Uint8Array.of(0) }] as const;

describe('the failure of a start that clause 10 rejects', () => {
  it('10.3.4.2 holds no id of a running Resource Status measurement', async () => {
    const { peer } = await withXnUp();
    const start = {
      registrationRequest: 'start',
      reportCharacteristics: 2 ** 28,
      reportingPeriodicity: 'one-thousand-ms',
    } as const;
    peer.send('ResourceStatusRequest', { ...start, ngranNode1MeasurementID: 1 });
    const running = await peer.expect('ResourceStatusResponse');
    peer.send('ResourceStatusRequest', { ...start, ngranNode1MeasurementID: 2, ieLayout });
    const failed = await peer.expect('ResourceStatusFailure');
    expect(failed.ngranNode2MeasurementID).not.toBe(running.ngranNode2MeasurementID);
  });

  it.each([
    [1, 4095],
    [2, 4094],
    [4095, 1],
  ])('10.3.4.2 gives Data Collection %i the id %i, which no other measurement can have', async (theirs, ours) => {
    const { peer } = await withXnUp();
    peer.send('DataCollectionRequest', {
      ngranNode1MeasurementID: theirs,
      registrationRequestForDataCollection: 'start',
      reportCharacteristicsForDataCollection: 2 ** 30,
      ieLayout,
    });
    expect(await peer.expect('DataCollectionFailure')).toMatchObject({ ngranNode2MeasurementID: ours });
  });
});
