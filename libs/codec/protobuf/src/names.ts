/** Names in protobuf's style. They are public, so a change here must leave every name in proto/ as it is. */

/** Words whose own capitals would split them, or that run into the next. */
const SPELLINGS: readonly (readonly [RegExp, string])[] = [
  [/XnAP/g, '-xnap-'],
  [/PDCP(?=SN\d)/g, '-pdcp-'],
  [/^(nr|eutra)(?=encryption|integrity)/g, '$1-'],
  [/^qMC/g, 'qmc'],
  [/[Qq]o([SE])/g, '-qo$1-'],
  [/(?<=[Gg]|nr)[Pp]roSe/g, '-prose-'],
  [/(C?IoT|AoI|[Aa]2X|TIme|MTC(?=N)|IDs(?=[a-z])|TAIs(?=in))/g, '-$1-'],
  [/([Ii]Pv\d|[Ee]DRX|nrpPa|[Ee]U(?:tran?|TRA(?!Nnode)N?(?!nod))|sN(?:SSAI|ssai)|NoNF1|lpwuS|CN(?=subgroup))/g, '-$1-'],
  [/(?<=[Gg]lobal|[Ss]ource|[Tt]arget)((?:en)?gNB|eNB)/g, '-$1-'],
  [/(Ng|NG)RAN(?=[Nn]ode)/g, '-ngran-'],
  [/(EUTRAN(?=to)|EUTRA(?=Nnode)N|HSNA|SDU(?=discard)|XnU)/g, '-$1-'],
  [
    /^(cho|cn|cpac|lpwusps|mbsfn|pdu|peips|plmn|psi|scg|sdt|snssai|ta)(?=info|packet|cand|assist|sub|set|ident|based|reconf|indic|list)/g,
    '$1-',
  ],
];

/** 3GPP runs these into each other and into words, as in `sourceNGRANnodeUEXnAPID`. */
const ACRONYMS = new Set(
  `5GC A2X AMBR AMF AP ARFCN AS BAP BH CAG CE CGI CHO CI CN CP CPA CPAC CPC CSI CU DAPS DC DL DRB DRX DU ENB EPC EPS EUTRA
  F1 FDD GBR GNB GTP HO IAB ID IE IMEISV IP LTE LTM MBS MBSFN MCG MDT MN MRB MT NAS NG NGAP NGRAN NGU NID NPN NR NSSAI
  PC5 PCI PDB PDCP PDU PLMN PNI PRACH PRB PS QMC RACH RAN RAT RB RLC RLF RNTI RRC RS RSN SCG SDT SL SN SNPN SRB SRS SSB
  SUL TA TAC TAI TDD TEID TNL TSC UE UL UP UPF URI UTRA V2X`.split(/\s+/),
);

/** Where capitals mislead or are missing: however these letters were split, they are split as here. */
const PHRASES =
  `a2x a_a2x_pc5 allocation_and b_restricted bh_rlc_ch_id ce_mode cgi_pws cho_mrdc cn_subgroup cpc_indicator csi_rs_mtc
  data_forwarding_info_from dc_tdm dl_cg_up_tnl dl_earfcn dynamic_5qi e_rab_id edt_nprach five_g_nr five_g_s_tmsi
  iab_qos id_son info_at info_from info_per irat_ho list_for ltm_cfra marking_or mbs_qos mh_ue_to mimo_prb_usage
  mn_dl_cg_up_tnl n3iwf_id ne_dc_tdm ng_c_ue nodes_in nprach_cp nr_ntn_tai nrppa ntn_plmn nzp_csi_rs pdcch_cce
  pdu_rlc_ch pqi psi_based ran_tss sgnb_ue_x2ap_id tai_nsag tngf_id twif_id ul_earfcn ul_pdcp_sdus w_agf_id w_other`.split(
    /\s+/,
  );

const lettersOf = (words: string): string => words.replaceAll('_', '');
const PHRASE_BY_LETTERS = new Map(PHRASES.map((phrase) => [lettersOf(phrase), phrase]));
const ANY_PHRASE = new RegExp(
  `(?<=^|_)(?:${[...PHRASE_BY_LETTERS.keys()].map((letters) => [...letters].join('_?')).join('|')})(?=_|$)`,
  'g',
);

/** The acronyms that make up the whole run, if any do. */
function acronymsOf(run: string): string[] | undefined {
  if (run === '') return [];
  for (let length = run.length; length > 1; length--) {
    const rest = ACRONYMS.has(run.slice(0, length).toUpperCase()) ? acronymsOf(run.slice(length)) : undefined;
    if (rest) return [run.slice(0, length), ...rest];
  }
  return undefined;
}

function split(run: string): string[] {
  return acronymsOf(run) ?? [run];
}

function respelt(word: string, [, group]: readonly unknown[]): string {
  return word.replace('$1', String(group).toLowerCase());
}

function wordsOf(identifier: string): string[] {
  const spelt = SPELLINGS.reduce(
    (text, [pattern, word]) => text.replace(pattern, (...found) => respelt(word, found)),
    identifier,
  );
  return [...spelt.matchAll(/([A-Z][A-Z0-9]*)([a-z][a-z0-9]*)?|[a-z0-9]+/g)].flatMap(([whole, run, tail]) => {
    if (run === undefined) return split(whole);
    if (tail === undefined) return split(run);
    if (run.length === 1) return [whole];
    if (tail === 's') return split(run).map((word, index, all) => (index === all.length - 1 ? `${word}s` : word));
    const head = run.slice(0, -1);
    const runOn = acronymsOf(head) ? undefined : acronymsOf(run);
    if (runOn) return [...runOn, tail];
    return /\d$/.test(run) ? [...split(run), tail] : [...split(head), run.slice(-1) + tail];
  });
}

export function fieldName(identifier: string): string {
  return wordsOf(identifier)
    .join('_')
    .toLowerCase()
    .replace(ANY_PHRASE, (found) => PHRASE_BY_LETTERS.get(lettersOf(found)) ?? found);
}

export function pascalCase(identifier: string): string {
  return identifier.replace(/(?:^|[^A-Za-z0-9]+)(.)/g, (_, first: string) => first.toUpperCase());
}

/** A value's name begins with its enum's. */
export function enumValueName(enumName: string, value: string): string {
  // In khz-7dot5 the hyphen is a minus, and all that tells it from khz7dot5.
  return `${fieldName(enumName)}_${fieldName(value.replace(/^khz-(?=\d)/, 'khz-minus-'))}`.toUpperCase();
}
