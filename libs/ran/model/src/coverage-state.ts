/** 9.1.3.4: a state of 0 means inactive. Any other names a coverage configuration. */
export interface Coverage {
  readonly state: number;
  readonly ssbs?: readonly { readonly index: number; readonly state: number }[] | undefined;
  /** 8.4.3.2: only some beams of a dormant cell were activated, so a beam that `ssbs` lacks is off. */
  readonly unlistedSsbsOff?: true | undefined;
  readonly cause?: string | undefined;
}
