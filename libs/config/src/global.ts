/** The top-level keys of the global procedures. */
export const globalKeys = {};
