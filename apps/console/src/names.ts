/** The names that the page gives to nodes. The server's filters take them too. */

/** `gnb:001-01:2:22` is gNB 2. A node of another network than `own` has its PLMN too. */
export function shortName(node: string, own = node): string {
  if (node.startsWith('amf:')) return `AMF ${node.slice('amf:'.length)}`;
  const [type, plmn, id] = node.split(':');
  if (id === undefined) return node;
  return `${type === 'gnb' ? 'gNB' : 'ng-eNB'} ${id}${plmn === own.split(':')[1] ? '' : ` (${plmn})`}`;
}

export const byName = new Intl.Collator('en', { numeric: true }).compare;

const SHORT_NAME = /(?<![\w:-])(gnb|ng-?enb|enb)[ -]?(\d+)(?: ?\((\d+-\d+)\))?(?![\w:-])/i;

/** Takes a name such as `gNB 3` out of a filter. It fits that node alone, and not gNB 30. */
export function takeNodeName(filter: string): { readonly rest: string; fits(node: string | undefined): boolean } {
  const [whole, kind = '', id, plmn] = SHORT_NAME.exec(filter) ?? [];
  if (whole === undefined) return { rest: filter, fits: () => true };
  const start = kind.toLowerCase() === 'gnb' ? 'gnb' : 'ng-enb';
  const pattern = new RegExp(`^${start}:${plmn ?? '[^:]+'}:${Number(id)}:`);
  return { rest: filter.replace(whole, ' '), fits: (node) => pattern.test(node ?? '') };
}

export function wordsOf(filter: string): string[] {
  return filter.toLowerCase().match(/[^\s,]+/g) ?? [];
}
