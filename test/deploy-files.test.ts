import { readFileSync } from 'node:fs';
import { loadConfig, readEnvironment } from '@xnplane/config';
import { requireProtection } from '@xnplane/grpc';
import { SERVICES } from '@xnplane/services';
import { METRICS, prometheusName, prometheusNames } from '@xnplane/telemetry';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { KAFKA_VERSION } from '../tools/cluster/kafka.ts';

const read = (path: string): string => readFileSync(new URL(`../${path}`, import.meta.url), 'utf8');
const rules: { expr: string; record?: string }[] = parse(read('deploy/alerts.yaml')).groups[0].rules;
const { panels, templating } = JSON.parse(read('deploy/dashboard.json'));

const QUERIES: Record<string, string[]> = {
  alerts: rules.map(({ expr }) => expr),
  dashboard: [
    ...panels.flatMap(({ targets }: { targets: { expr: string }[] }) => targets.map(({ expr }) => expr)),
    ...templating.list.flatMap(({ query }: { query: string }) => /^label_values\((.*),/.exec(query)?.[1] ?? []),
  ],
};

const GROUPING = /\b(?:by|on) \(([^)]*)\)/g;
/** Prometheus adds these. */
const TARGET_LABELS = ['namespace', 'job', 'instance', 'le'];

/** Every word that is no label, function or operator. */
function metricsIn(query: string): string[] {
  const bare = query.replace(GROUPING, '()').replace(/\{[^}]*\}|\[[^\]]*\]|[a-z_]+ ?\(|\b(and|or|unless)\b/g, ' ');
  return bare.match(/[a-z][\w:]*/g) ?? [];
}

function labelsIn(query: string): string[] {
  const grouped = [...query.matchAll(GROUPING)].flatMap(([, list = '']) => list.split(', '));
  return [...grouped, ...(query.match(/\w+(?=(=~?|![=~])")/g) ?? [])];
}

describe.each(Object.entries(QUERIES))('the %s', (_, queries) => {
  it('use only metrics that exist', () => {
    const known = [...prometheusNames(), ...rules.flatMap(({ record }) => record ?? [])];
    expect(queries.filter((query) => metricsIn(query).length === 0)).toEqual([]);
    expect(queries.flatMap(metricsIn).filter((name) => !known.includes(name))).toEqual([]);
  });

  it('use only labels that those metrics have', () => {
    for (const query of queries) {
      const used = Object.values(METRICS).filter((metric) => query.includes(prometheusName(metric)));
      expect([...TARGET_LABELS, ...used.flatMap(({ labels }) => labels)], query).toEqual(
        expect.arrayContaining(labelsIn(query)),
      );
    }
  });
});

describe('the Compose lab', () => {
  const { services } = parse(read('deploy/compose.yaml').replace(/\$\{[^}]*\}/g, 'a-token-for-the-lab'), {
    merge: true,
  });
  const addressOf = (name: string): string => services[name].networks.default.ipv4_address;
  const configOf = (name: string) =>
    loadConfig(`${import.meta.dirname}/../deploy/lab/${/\/etc\/xnplane\/(\S+)/.exec(services[name].command)?.[1]}`);

  it.each(['node-a', ...SERVICES])('gives %s an environment that it accepts', (name) => {
    const { api, grpc } = readEnvironment(services[name].environment);
    for (const server of name === 'node-a' ? [api] : [api, grpc]) {
      expect(server.listen?.host).toBe('0.0.0.0');
      requireProtection(server, '0.0.0.0');
    }
  });

  it('has each node listen on its address, and A dial B', () => {
    for (const name of ['node-a', 'sctp-gateway']) expect(configOf(name).xn.listen).toEqual([addressOf(name)]);
    expect(configOf('node-a').xn.peers).toMatchObject([{ address: addressOf('sctp-gateway') }]);
  });

  it('has the Kafka that the tests run, as the chart has', () => {
    const images = [services.kafka.image, parse(read('helm/values.yaml')).kafka.bundled.image];
    expect(images).toEqual(images.map(() => `apache/kafka:${KAFKA_VERSION}`));
  });
});

it("the chart has the package's version", () => {
  expect(parse(read('helm/Chart.yaml')).appVersion).toBe(JSON.parse(read('package.json')).version);
});
