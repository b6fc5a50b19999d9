import type { DialRequest } from '@xnplane/ran';
import { describe, expect, it } from 'vitest';
import { type GatewayPlan, NO_PLAN } from './gateway-plan.ts';
import { type GatewayReport, nextPlan, type Observed } from './planning.ts';

const ENTRIES = ['w', 'x', 'y', 'z'];

/** The first letter of a term is the gateway's name. */
function report(term: string, changes: Partial<GatewayReport> = {}): GatewayReport {
  const place = { name: term.charAt(0), addresses: ['127.0.0.1'], xnPort: 38422 };
  return { ...place, term, epoch: `e${term}`, serving: true, standby: false, leaving: false, dialling: [], ...changes };
}

function see(plan: GatewayPlan, reports: GatewayReport[], changes: Partial<Observed> = {}): GatewayPlan {
  const quiet = { silent: new Set<string>(), expectsMore: false, requests: [], transports: new Map() };
  return nextPlan(plan, { ...quiet, reports, entries: ENTRIES, ...changes });
}

const diallers = ({ entries }: GatewayPlan): string => entries.map(([, name]) => name).join('');
const terms = (list: readonly { term: string }[]): string[] => list.map(({ term }) => term);
const [a1, b1] = [report('a1'), report('b1')];
const both = see(NO_PLAN, [a1, b1]);

describe('the plan of the gateways', () => {
  it('gives each entry to one gateway, evenly, and then stays as it is', () => {
    expect(diallers(both)).toBe('abab');
    expect(see(both, [a1, b1])).toBe(both);
  });

  it('gives no entry away while more gateways are expected', () => {
    expect(diallers(see(NO_PLAN, [a1], { expectsMore: true }))).toBe('');
  });

  it("gives a dead gateway's entries to the other, and none back when it returns", () => {
    const after = see(both, [b1], { silent: new Set(['a1']), expectsMore: true });
    expect([diallers(after), after.dismissed]).toEqual(['bbbb', [{ term: 'a1', epoch: 'ea1' }]]);
    expect(see(after, [a1, b1])).toBe(after);
    const back = see(after, [report('a2'), b1], { entries: [...ENTRIES, 'new'] });
    expect([diallers(back), terms(back.gateways)]).toEqual(['bbbba', ['a2', 'b1']]);
  });

  it('keeps a gateway that is only late, and all of them while none answers', () => {
    expect(see(both, [b1])).toBe(both);
    expect(see(both, [], { silent: new Set(['a1', 'b1']) })).toBe(both);
  });

  it('dismisses a gateway that leaves at once', () => {
    expect(diallers(see(both, [a1, report('b1', { leaving: true })]))).toBe('aaaa');
  });

  it('follows a new epoch of a gateway, which keeps its entries', () => {
    const after = see(both, [report('a1', { epoch: 'later' }), b1]);
    expect([after.gateways[0]?.epoch, diallers(after), after.dismissed]).toEqual(['later', 'abab', []]);
  });

  it('leaves each gateway what it dials when the store has lost the plan', () => {
    const reports = [report('a1', { dialling: ['z'] }), report('b1', { dialling: ['w', 'x', 'y'] })];
    expect(diallers(see(NO_PLAN, reports, { expectsMore: true }))).toBe('bbba');
  });

  it('lets a standby serve only in place of a dead gateway, or of one that does not come', () => {
    const standby = report('a9', { serving: false, standby: true });
    expect(terms(see(NO_PLAN, [standby], { expectsMore: true }).gateways)).toEqual([]);
    expect(terms(see(NO_PLAN, [standby]).gateways)).toEqual(['a9']);
    expect(terms(see(NO_PLAN, [standby, report('a1', { serving: false })]).gateways)).toEqual(['a1']);
    expect(see(both, [standby, a1, b1])).toBe(both);
    expect(terms(see(both, [standby, b1], { silent: new Set(['a1']), expectsMore: true }).gateways)).toEqual([
      'a9',
      'b1',
    ]);
  });

  it('takes a gateway that has begun by itself in place of its predecessor, and dismisses both if that lives', () => {
    expect(terms(see(both, [report('a2'), b1]).gateways)).toEqual(['a2', 'b1']);
    expect(terms(see(both, [report('a2'), a1, b1]).dismissed)).toEqual(['a2', 'a1']);
  });

  describe('with a dial request', () => {
    const request: DialRequest = { id: 'r', protocol: 'xnap', addresses: ['127.0.0.2'], port: 38422, via: 'ea1-1' };
    const transports = new Map([['ea1-1', { udpPort: 7 }]]);
    const dials = (plan: GatewayPlan): unknown =>
      plan.dials.map(({ gateway, transport }) => [gateway, transport.udpPort]);

    it('waits for the transport of `via`, prefers another gateway, and outlives both', () => {
      expect(dials(see(both, [a1, b1], { requests: [request] }))).toEqual([]);
      const planned = see(both, [a1, b1], { requests: [request], transports });
      expect(dials(planned)).toEqual([['b', 7]]);
      expect(dials(see(planned, [a1], { requests: [request], silent: new Set(['b1']) }))).toEqual([['a', 7]]);
      expect(dials(see(planned, [a1, b1]))).toEqual([]);
    });

    it('keeps to the gateway that it names', () => {
      const requests = [{ ...request, gateway: 'a' }];
      const planned = see(both, [a1, b1], { requests, transports });
      expect(dials(see(planned, [b1], { requests, silent: new Set(['a1']) }))).toEqual([['a', 7]]);
    });
  });
});
