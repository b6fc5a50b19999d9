import type { CommandId } from '@xnplane/engine';

/** A partition remembers a command's id for at least a minute, so a copy that is sent within this time cannot run twice. */
const REPEATABLE_MS = 50_000;
const MAX_OPEN = 10_000;

/** The commands that Kafka has and that have no outcome yet. When input is lost, they are sent again. */
export class OpenCommands {
  private readonly open = new Map<CommandId, { readonly at: number; readonly send: () => unknown }>();
  private known: { readonly generation: number; readonly losses: number } | undefined;

  add(command: CommandId, send: () => unknown): void {
    if (this.open.has(command)) return;
    if (this.open.size >= MAX_OPEN) this.open.delete(this.open.keys().next().value as CommandId);
    this.open.set(command, { at: performance.now(), send });
  }

  close(command: CommandId): void {
    this.open.delete(command);
  }

  /** Takes the node's count of losses. A new generation of the store ends every command by itself. */
  review(generation: number, losses: number): void {
    const { known } = this;
    this.known = { generation, losses };
    for (const [command, { at }] of this.open) if (performance.now() - at > REPEATABLE_MS) this.open.delete(command);
    if (losses > (known?.generation === generation ? known.losses : 0))
      for (const { send } of this.open.values()) send();
  }
}
