import { toPlainJson } from '@xnplane/aper';
import type { Indication } from '@xnplane/engine';
import type { HostPort } from '@xnplane/host';
import { type CellName, type NodeName, ownCellName, ownNodeName, registerUe, type UeId } from '@xnplane/ran';
import type { Config } from '@xnplane/settings';
import { sampleUe, type UeRegistration } from '@xnplane/simulated-gnb';

export class ScenarioError extends Error {
  override readonly name = 'ScenarioError';
}

export const PATIENCE_MS = 10_000;

/** A node in a scenario, driven through the host API alone. */
export class Actor {
  readonly port: HostPort;
  readonly config: Config;
  readonly name: NodeName;
  private readonly unheard: { readonly name: string; readonly payload: unknown }[] = [];
  private readonly waiting = new Set<() => void>();

  constructor(port: HostPort) {
    this.port = port;
    this.config = port.config;
    this.name = ownNodeName(port.config);
    port.listen((event) => {
      if (event.kind === 'indication') this.unheard.push(event);
      for (const look of this.waiting) look();
    });
  }

  cell(id = 1): CellName {
    return ownCellName(this.config, id);
  }

  readonly run: HostPort['run'] = (command, input) => this.port.run(command, input);

  /** Waits for a command, which must end with `result`. */
  async expect<Outcome extends { readonly result: string }>(
    result: string,
    running: Promise<Outcome>,
  ): Promise<Exclude<Outcome, { result: 'rejected' }>> {
    const outcome = await running;
    if (outcome.result === result) return outcome as Exclude<Outcome, { result: 'rejected' }>;
    const { cause, reason } = outcome as { cause?: unknown; reason?: unknown };
    throw new ScenarioError(
      `${this.name}: expected ${result}, got ${outcome.result} ${JSON.stringify(toPlainJson({ cause, reason }))}`,
    );
  }

  async addUe(ue: UeId, changes: Partial<UeRegistration> = {}): Promise<UeId> {
    await this.expect('done', this.run(registerUe, sampleUe(this.config, ue, changes)));
    return ue;
  }

  /** The first such indication that has not been taken yet, past or future. */
  hear<Payload>({ name }: Indication<Payload>, wanted: (payload: Payload) => boolean = () => true): Promise<Payload> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        this.waiting.delete(look);
        reject(new ScenarioError(`${this.name} did not indicate ${name}`));
      }, PATIENCE_MS);
      const look = (): void => {
        const index = this.unheard.findIndex((event) => event.name === name && wanted(event.payload as Payload));
        if (index < 0) return;
        clearTimeout(timer);
        this.waiting.delete(look);
        resolve(this.unheard.splice(index, 1)[0]?.payload as Payload);
      };
      this.waiting.add(look);
      look();
    });
  }
}
