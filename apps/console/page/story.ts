import type { EntryView, StoryView } from '../src/views.ts';
import { ask } from './api.ts';
import { openDetail } from './detail.ts';
import { byId, html } from './dom.ts';
import { KeyedList } from './keyed-list.ts';
import { clock, moment, nameOf } from './wording.ts';

type Part = { readonly head: Omit<StoryView, 'entries'>; readonly state: string } | EntryView | string;

function stateOf({ ue, context, entries }: StoryView): string {
  if (context) return [context.state, ...context.secondaryNodes.map(nameOf)].join(' + ');
  if (entries.some(({ status }) => status === 'open')) return 'a procedure is under way';
  const last = entries.at(-1);
  if (last?.procedure.endsWith('secondary')) return 'served by its master node';
  return ue === undefined ? 'never had a context here' : 'has left this node';
}

function drawHead({ ue, context, sessions }: Omit<StoryView, 'entries'>, state: string): HTMLElement {
  const facts = { State: state, Cell: context?.cell, Security: context?.algorithms, Sessions: sessions.join(', ') };
  const pairs = Object.entries(facts).flatMap(([name, value]) =>
    value ? [html('dt', '', name), html('dd', '', value)] : [],
  );
  return html('div', 'story', html('h3', '', ue ?? 'A UE without a handle'), html('dl', '', ...pairs));
}

function drawEntry({
  at,
  procedure,
  neighbour,
  status,
  result,
  cause,
  localId,
  peerId,
  messages,
}: EntryView): HTMLElement {
  const ids = [localId !== undefined && `our id ${localId}`, peerId !== undefined && `their id ${peerId}`];
  const lines = messages.map(({ at, sent, title }) =>
    html('li', '', html('time', '', clock(at)), html('span', '', sent ? '→' : '←'), html('span', '', title)),
  );
  return html(
    'div',
    `entry ${status}`,
    html('h4', '', `${procedure} · ${nameOf(neighbour)}`),
    html('p', 'result', status === 'open' ? `under way: ${result}` : [result, cause].filter(Boolean).join(', ')),
    html('p', 'note', [moment(at), ...ids].filter(Boolean).join(' · ')),
    html('ol', '', ...lines),
  );
}

function draw(part: Part): HTMLElement {
  if (typeof part === 'string') return html('p', 'note', part);
  return 'head' in part ? drawHead(part.head, part.state) : drawEntry(part);
}

/** The UE that is followed: its sessions, and its procedures with their messages, the latest first. */
export class Story {
  private readonly list = new KeyedList<Part>(byId('story'), (part) => JSON.stringify(part), draw);
  private query: { readonly ue: string; readonly neighbour: string } | undefined;

  /** Gives the UE's handle, if the search fits one UE alone. */
  async follow(ue: string, neighbour: string): Promise<string | undefined> {
    this.query = { ue, neighbour };
    this.list.show([`Looking for ${ue}…`]);
    openDetail('story');
    // The next regular refresh tries again, and says so if it fails.
    const stories = await this.refresh().catch(() => []);
    return stories.length === 1 ? stories[0]?.ue : undefined;
  }

  /** For a failure that is not about a UE. */
  showEntry(entry: EntryView): void {
    this.query = undefined;
    this.list.show([entry]);
    openDetail('story');
  }

  async refresh(): Promise<readonly StoryView[]> {
    const { query } = this;
    if (query === undefined || byId('story').hidden) return [];
    const stories = await ask<StoryView[]>('stories', query);
    if (query !== this.query) return [];
    const parts = stories.flatMap((story): Part[] => {
      const { entries, ...head } = story;
      return [{ head, state: stateOf(story) }, ...entries.toReversed()];
    });
    if (stories.length === 0) parts.push(`No UE has the handle or id ${query.ue}, now or in the node's history.`);
    if (stories.length > 1) parts.unshift(`${stories.length} UEs have had ${query.ue}. The latest is first.`);
    this.list.show(parts);
    return stories;
  }
}
