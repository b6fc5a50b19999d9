import type { host } from '@xnplane/contracts';
import type { Addressed, Application, History, Journal, Store, Traceparent } from '@xnplane/engine';
import type { Config } from '@xnplane/settings';

export interface PeerStatus extends host.Peer {
  readonly state:
    | 'up'
    | 'connecting'
    | 'dial-failed'
    | 'setting-up'
    | 'setup-refused'
    | 'setup-unanswered'
    | 'barred'
    | 'removed';
}

/** What the host API needs of a node, however that is run. */
export interface Backend {
  readonly config: Config;
  readonly application: Application;
  /** Recent procedures and failures, and the counters by neighbour, of the whole node. */
  readonly history: History;
  readonly journal: Journal;
  /** Other processes may serve the API of this node too. */
  readonly hasReplicas?: boolean;
  readonly store: Pick<Store, 'list' | 'read' | 'totals' | 'due' | 'readOwned'>;
  /** Settles once the task cannot be lost. `repeatable` says that the host may send this command again. */
  submit(addressed: Addressed, repeatable: boolean, traceparent?: Traceparent): void | Promise<void>;
  /** The node's time, which stored times are in. Absent where that is this process's own clock. */
  now?(): Promise<number>;
  /** Of every configured peer and AMF. */
  peers(): Promise<PeerStatus[]>;
  /** `link` is the id of the TNL association, where the gateway gives it. The result ends the watch. */
  watch(
    onPdu: (pdu: host.WatchMessagesResponse & { readonly link?: string | undefined }) => void,
    onEnd: (error: Error) => void,
  ): () => void;
}
