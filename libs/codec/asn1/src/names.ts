/** Acronyms that 3GPP runs into a lower-case word, as in `TAIsupport`, where case alone cannot tell their end. */
const RUN_ON =
  /^(CE|CHO|CN|CPAC|CPC|DL|DRB|EUTRA|GNB|IP|LPWUSPS|MBS|MBSFN|NA|[MS]?NGRAN|NR|PDCP|PDU|PEIPS|PLMN|PSI|RAN|RB|RRC|SCG|SNPN|SNSSAI|SSB|TAI|TNL|UE|UL|URI)(?=[a-z])/;

/** The property for an ASN.1 identifier: hyphens go, and the leading word or acronym is in lower case. */
export function propertyName(identifier: string): string {
  const [first = '', ...rest] = identifier.split('-');
  const word = capitalised(first).replace(/^QoS/, 'Qos');
  const lead = /^[A-Z][A-Z0-9]+s(?![a-z])/.exec(word) ?? RUN_ON.exec(word) ?? /^[A-Z0-9]+(?![a-z])|^[A-Z]/.exec(word);
  const length = lead?.[0].length ?? 0;
  return word.slice(0, length).toLowerCase() + word.slice(length) + rest.map(capitalised).join('');
}

/** The TypeScript name of an ASN.1 type. */
export function typeName(reference: string): string {
  return reference.split('-').map(capitalised).join('');
}

function capitalised(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}
