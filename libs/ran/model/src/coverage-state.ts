/** 9.1.3.4: a state of 0 means inactive. Any other names a coverage configuration. */
export interface Coverage {
  readonly state: number;
  readonly ssbs?: readonly { readonly index: number; readonly state: number }[] | undefined;
  readonly cause?: string | undefined;
}
