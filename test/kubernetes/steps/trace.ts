import assert from 'node:assert/strict';
import type { ReceivedSpan } from '../../telemetry/otlp-receiver.ts';
import { treeOf } from '../../telemetry/span-tree.ts';
import { eventually } from '../release.ts';
import { type Step, underTraffic } from '../step.ts';

const WANTED = [
  'receive HandoverRequest @sctp-gateway',
  'route HandoverRequest @codec',
  'kafka mobility @mobility',
  'process HandoverRequest @mobility',
  'redis commit @mobility',
  'send HandoverRequestAcknowledge @sctp-gateway',
  'receive SNStatusTransfer @sctp-gateway',
  'send UEContextRelease @sctp-gateway',
];

export const trace: Step = {
  shows: "one handover's trace arriving whole",
  run: ({ release, collector, say }) =>
    underTraffic(release, async () => {
      const start = Date.now();
      const isRoot = ({ name, attributes, start: began }: ReceivedSpan): boolean =>
        name === 'handover-target' && attributes['xnplane.result'] === 'completed' && began > start;
      await eventually('a handover is traced', () => collector.spans.some(isRoot), 60);
      const spans = (): ReceivedSpan[] => collector.trace(collector.spans.find(isRoot)?.traceId);
      const lines = (): string[] => treeOf(spans()).trim().split('\n');
      const missing = (): string[] => WANTED.filter((wanted) => !lines().some((line) => line.trim() === wanted));
      // A span whose parent is missing is not in the tree.
      const isWhole = (): boolean => missing().length === 0 && lines().length === spans().length;
      await eventually('the trace is whole', isWhole, 20).finally(() => lines().forEach((line) => void say(line)));

      const pods = (await release.pods()).filter(({ component }) => component === 'mobility').map(({ name }) => name);
      const makers = spans().map(({ resource }) => resource['k8s.pod.name'] ?? resource['xnplane.recorded_by']);
      assert(
        makers.every((maker) => pods.some((pod) => String(maker).startsWith(pod))),
        `a span does not name its pod: ${makers}`,
      );
      say(`${spans().length} spans, made by ${makers.toSorted()[0]}`);
    }),
};
