import { byName } from '../src/names.ts';
import { FAMILIES, type LadderFilter, type ProcedureView } from '../src/views.ts';
import { ask } from './api.ts';
import { byId, html } from './dom.ts';
import { KeyedList } from './keyed-list.ts';
import { FAMILY_TITLES, nameOf } from './wording.ts';

/** Each search reads the history, so it waits for a pause in the typing. */
const TYPING_MS = 200;
const NONE: LadderFilter = { ue: '', neighbour: '', procedure: '' };

/** The controls that narrow the ladder. */
export class FilterBar {
  /** How often the filter has been set. */
  changes = 0;
  private readonly ue = byId<HTMLInputElement>('by-ue');
  private readonly neighbour = byId<HTMLSelectElement>('by-neighbour');
  private readonly procedure = byId<HTMLSelectElement>('by-procedure');
  private readonly options = new KeyedList<string>(
    this.neighbour,
    (name) => name,
    (name) => new Option(name ? nameOf(name) : 'Any neighbour', name),
  );
  private readonly onChange: (filter: LadderFilter | undefined) => void;
  private neighbours: readonly string[] = [];
  private typing: ReturnType<typeof setTimeout> | undefined;

  constructor(onChange: (filter: LadderFilter | undefined) => void) {
    this.onChange = onChange;
    this.ue.oninput = () => {
      clearTimeout(this.typing);
      this.typing = setTimeout(() => this.changed(), TYPING_MS);
    };
    this.neighbour.onchange = () => this.changed();
    this.procedure.onchange = () => this.changed();
    byId('unfilter').onclick = () => void (byId('unfilter').ariaDisabled === 'false' && this.set({}));
    this.offer([]);
  }

  set(filter: Partial<LadderFilter>): void {
    const { ue, neighbour, procedure } = { ...NONE, ...filter };
    this.offer(this.neighbours, neighbour);
    this.ue.value = ue;
    this.neighbour.value = neighbour;
    this.procedure.value = procedure;
    this.changed();
  }

  /** The chosen neighbour stays on offer when its interface is lost. */
  offer(neighbours: readonly string[], chosen = this.neighbour.value): void {
    this.neighbours = neighbours;
    this.options.show([...new Set(['', chosen, ...neighbours])].sort(byName));
  }

  async loadProcedures(): Promise<void> {
    if (this.procedure.length > 1) return;
    const procedures = await ask<ProcedureView[]>('procedures');
    const groups = FAMILIES.map((family) => {
      const options = procedures.filter((one) => one.family === family).map(({ id, title }) => new Option(title, id));
      const group = html('optgroup', '', new Option(`${FAMILY_TITLES[family]}: all`, family), ...options);
      group.label = FAMILY_TITLES[family];
      return group;
    });
    this.procedure.append(...groups);
  }

  private changed(): void {
    this.changes++;
    clearTimeout(this.typing);
    const filter = { ue: this.ue.value.trim(), neighbour: this.neighbour.value, procedure: this.procedure.value };
    const narrows = Object.values(filter).some(Boolean);
    for (const control of [this.ue, this.neighbour, this.procedure])
      control.classList.toggle('set', control.value !== '');
    byId('unfilter').ariaDisabled = String(!narrows);
    this.onChange(narrows ? filter : undefined);
  }
}
