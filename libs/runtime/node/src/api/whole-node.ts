import type { Observer } from '@xnplane/engine';
import type { Backend, HostApi } from '@xnplane/host';
import { MemoryJournal } from '@xnplane/memory';
import type { Config } from '@xnplane/settings';
import type { Logger } from '@xnplane/telemetry';
import { createSctpNode, type SctpNode } from '../sctp-node.ts';
import { localBackend } from './local-backend.ts';
import { type FilePart, takeFilePart } from './reload.ts';

/** A node in one process, with all that depends on where it keeps its state. */
export interface WholeNode {
  readonly running: SctpNode;
  readonly backend: Backend;
  readonly ready: boolean;
  /** Settles, with the reason, if the node must stop. */
  readonly failed: Promise<Error>;
  /** Brings the state in line with the configuration file. Call it before the node listens and dials. */
  followFile(api: HostApi): Promise<void>;
  /** Takes a part of a file that has been read again. */
  reload(api: HostApi, part: FilePart, changed: Config): Promise<void>;
  /** Call it last. */
  close(): Promise<void>;
}

export async function nodeInMemory(config: Config, observer: Observer, logger: Logger): Promise<WholeNode> {
  const journal = new MemoryJournal();
  // The observer logs a dead letter, without the error's message.
  const running = await createSctpNode(
    config,
    () => {},
    (event) => journal.append(event),
    observer,
  );
  return {
    running,
    backend: localBackend(running, journal),
    ready: true,
    failed: new Promise(() => {}),
    followFile: async () => {},
    reload: (api, part, changed) => takeFilePart(api, part, changed, logger),
    close: async () => {},
  };
}
