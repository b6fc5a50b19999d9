import type { Images } from './images.ts';

export const NAMESPACE = 'xnplane-test';

/** How kubectl and Helm reach a cluster. */
export interface Access {
  readonly kubectl: string;
  readonly env: Readonly<Record<string, string>>;
  readonly context?: string;
}

export interface Cluster {
  readonly access: Access;
  /** Goes before a command that is to run outside the cluster, and reach its Services. */
  readonly beside: readonly string[];
  /** As the user would type it. */
  readonly kubectl: string;
  requireTools(): void;
  runs(): boolean;
  /** Also makes the namespace. */
  up(): Promise<void>;
  load(images: Images): Promise<void>;
  /** It does not wait for promises, since it runs as the process exits. */
  down(): void;
}

/** Its label says that the test made it, and may delete it. */
export const NAMESPACE_MANIFEST = JSON.stringify({
  apiVersion: 'v1',
  kind: 'Namespace',
  metadata: {
    name: NAMESPACE,
    labels: { 'xnplane/test': 'true', 'pod-security.kubernetes.io/enforce': 'restricted' },
  },
});
